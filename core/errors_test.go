package core_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/internal/workload"
)

func wantError(t *testing.T, err, sentinel error, place string) {
	t.Helper()
	if !errors.Is(err, sentinel) || !strings.Contains(err.Error(), place) {
		t.Errorf("got error %q, want %q with %q", err, sentinel, place)
	}
}

func errorOf[T any](_ T, err error) error { return err }

func TestBadPatternsAreNamedAndChangeNothing(t *testing.T) {
	b := must(core.NewBuilder())
	check(t, b.Add(runsOf("ab")))
	good := between('a', 1, 2)
	wantError(t, b.Add(runsOf("c"), []core.Run{run('a', 0)}), core.ErrInvalidPattern, "pattern 2 is empty")
	wantError(t, b.Add([]core.Run{run('a', core.MaxLength), run('b', 1)}), core.ErrOverflow, "pattern 1: run 1")
	wantError(t, b.AddMany(background, core.FromBytes([]byte("cc")), []int{0, 2, 2}), core.ErrInvalidPattern, "pattern 2 is empty")
	wantError(t, b.AddRange(nil), core.ErrInvalidPattern, "pattern 1 is empty")
	wantError(t, b.AddRange([]core.RangeRun{good, between('b', 0, 2)}), core.ErrInvalidPattern, "pattern 1, run 1: the minimum is 0")
	wantError(t, b.AddRange([]core.RangeRun{between('b', 3, 2)}), core.ErrInvalidPattern, "run 0: the minimum 3 is above")
	wantError(t, b.AddRange([]core.RangeRun{good}, []core.RangeRun{good, good}), core.ErrInvalidPattern, "pattern 2, run 1")
	wantError(t, b.AddRange([]core.RangeRun{good, between('b', core.MaxLength, core.Unbounded)}), core.ErrOverflow, "run 1")
	check(t, b.Configure(core.WithMemoryLimit(1<<20)))
	wantError(t, b.Add(runsOf(strings.Repeat("ab", 5000))), core.ErrLimit, "memory limit is 1048576")
	same(t, must(must(b.Compile(background)).Count(background, core.FromBytes([]byte("abc")))), []uint64{1})
}

func TestBadTextsAreNamed(t *testing.T) {
	core.UseTinyPieces(t)
	d := compile(t, literals("ab"))
	symbols := core.ColumnOf(slices.Repeat([]int8{0, 1}, 500))
	onesBut := func(value int64) core.Column {
		values := slices.Repeat([]int64{1}, 1000)
		values[700] = value
		return core.ColumnOf(values)
	}
	for _, c := range []struct {
		text     core.Text
		sentinel error
		place    string
	}{
		{core.FromColumns(symbols, onesBut(-3)), core.ErrInvalidText, "run 700: invalid text: length -3 is negative"},
		{core.FromColumns(symbols, onesBut(math.MaxInt64)), core.ErrOverflow, "run 700"},
		{core.FromRunEnds(symbols, onesBut(0)), core.ErrInvalidText, "run 700: invalid text: run end 0 is less"},
		{core.FromDense(onesBut(2).Through([]uint64{5, 6})), core.ErrInvalidText, "element 700: invalid text: code 2"},
		{core.FromColumns(symbols, core.ColumnOf([]int{1})), core.ErrInvalidText, "1000 symbols but 1"},
		{core.FromRuns(slices.Repeat([]core.Run{run(0, 1<<54), run(1, 1<<54)}, 600)), core.ErrOverflow, "run 511"},
		{core.FromRunEndsSlice(symbols, symbols, 2, 1), core.ErrInvalidText, "from 2 to 1"},
	} {
		for _, threads := range []int{1, 4} {
			wantError(t, errorOf(d.FindAll(background, c.text, core.WithThreads(threads))), c.sentinel, c.place)
			wantError(t, errorOf(d.Count(background, c.text, core.WithThreads(threads))), c.sentinel, c.place)
		}
		wantError(t, d.NewStream().FeedText(background, c.text), c.sentinel, c.place)
	}
	text := core.FromColumns(symbols, onesBut(-1))
	wantError(t, errorOf(d.FindMany(background, text, []int{0, 690, 1000})), core.ErrInvalidText, "text 1: run 10")
	wantError(t, errorOf(d.FindMany(background, text, []int{0, 5, 4})), core.ErrInvalidText, "offset 2 is 4")
	wantError(t, d.CountMany(background, text, []int{0, 690, 1000}, make([]uint64, 2*d.Len())), core.ErrInvalidText, "text 1: run 10")
	wantError(t, d.CountMany(background, text, []int{0, 1, 2}, make([]uint64, d.Len())), core.ErrInvalidArgument, "2 texts")
}

func TestMisuse(t *testing.T) {
	d, text := compile(t, literals("a")), core.FromRuns([]core.Run{run('a', 1e15)})
	wantError(t, errorOf(core.NewBuilder(core.WithKind(9))), core.ErrInvalidArgument, "no kind 9")
	wantError(t, errorOf(d.Count(background, text, core.WithThreads(-1))), core.ErrInvalidArgument, "-1 threads")
	wantError(t, errorOf(d.FindAll(background, text, core.WithMaxMatches(5000))), core.ErrTooManyMatches, "more than 5000")
	wantError(t, errorOf(d.Replace(background, text, [][]core.Run{nil})), core.ErrInvalidArgument, "overlapping")

	first := compile(t, literals("a"), core.WithKind(core.Earliest))
	wantError(t, errorOf(first.Replace(background, text, nil)), core.ErrInvalidArgument, "0 replacements for 1")
	wantError(t, errorOf(first.Replace(background, text, [][]core.Run{runsOf("xy")})), core.ErrTooManyMatches, "replaced text")
	wantError(t, errorOf(first.Replace(background, text, [][]core.Run{{run('x', 1e6)}})), core.ErrOverflow, "replaced text")

	s := d.NewStream()
	check(t, s.FeedText(background, text))
	wantError(t, errorOf(s.Ready(background, math.MaxInt, core.WithMaxMatches(9))), core.ErrTooManyMatches, "more than 9")
	s.Finish()
	wantError(t, s.Feed(nil), core.ErrFinished, "reset")
	one := make([]core.Match, 1)
	same(t, one[:s.Poll(one)], matches([3]uint64{0, 0, 1}))
}

// stopsLater is a context that is cancelled after it has been asked a few times.
type stopsLater struct {
	context.Context
	left int
}

func (c *stopsLater) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestWorkThatHasBegunCanBeStopped(t *testing.T) {
	later := func() context.Context { return &stopsLater{background, 2} }
	w := workload.Generate(1<<18, 3)
	text, silent := core.FromRuns(w.Text), compile(t, literals("xyz"))
	for name, err := range map[string]error{
		"compile":  errorOf(must(w.Dictionaries[1].Builder()).Compile(later())),
		"aside":    errorOf(must(workload.Dictionary{Literals: [][]core.Run{w.Text, w.Text}}.Builder()).Compile(&stopsLater{background, 1})),
		"load":     errorOf(core.Load(later(), must(compileWorkload(w.Dictionaries[1]).MarshalBinary()))),
		"find":     errorOf(silent.FindAll(later(), text)),
		"count":    errorOf(silent.Count(later(), text)),
		"contains": errorOf(silent.Contains(later(), text)),
		"many":     errorOf(silent.FindMany(later(), text, []int{0, 9, len(w.Text)})),
		"empties":  errorOf(silent.FindMany(later(), text, make([]int, 1<<18))),
		"sort":     errorOf(core.SortedOrder(later(), w.Dictionaries[1].Literals)),
	} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", name, err)
		}
	}

	ctx, cancel := context.WithCancel(background)
	defer cancel()
	flood := core.FromRuns(slices.Repeat([]core.Run{run('a', 1e9), run('b', 1)}, 1<<16))
	err := compile(t, literals("a")).Scan(ctx, flood, func([]core.Match) error { cancel(); return nil }, core.WithThreads(2))
	wantError(t, err, context.Canceled, "")
}

func TestAStoppedBuilderGainsNothing(t *testing.T) {
	text := workload.Generate(1<<18, 3).Text
	// The first stops while the patterns are checked, the second while they are copied.
	for _, checks := range []int{2, 12} {
		b := must(core.NewBuilder())
		err := b.AddMany(&stopsLater{background, checks}, core.FromRuns(text), []int{0, 1, 9, len(text)})
		wantError(t, err, context.Canceled, "")
		check(t, b.Add(runsOf("ab")))
		same(t, must(must(b.Compile(background)).Count(background, core.FromBytes([]byte("abab")))), []uint64{2})
	}
}

func TestAStoppedStreamLosesNothing(t *testing.T) {
	w := workload.Generate(1<<18, 1)
	for _, kind := range kinds {
		d := compileWorkload(w.Dictionaries[2], core.WithKind(kind))
		s, out := d.NewStream(), make([]core.Match, 1<<20)
		wantError(t, s.FeedText(&stopsLater{background, 2}, core.FromRuns(w.Text)), context.Canceled, "")
		for chunk := range slices.Chunk(w.Text, 10) {
			check(t, s.Feed(chunk))
		}
		wantError(t, errorOf(s.PollContext(&stopsLater{background, 2}, out)), context.Canceled, "")
		s.Finish()
		same(t, drain(must(d.Resume(s.Snapshot()))), find(d, w.Text), kind)
		same(t, drain(s), find(d, w.Text), kind)
	}
}

func TestProgressEndsAtTheTotalAndItsErrorIsReturned(t *testing.T) {
	enough := errors.New("enough")
	var last [2]uint64
	progress := func(done, total uint64) error { last = [2]uint64{done, total}; return enough }
	wantError(t, errorOf(compile(t, literals("ab")).Count(background, core.FromRuns(runsOf("abab")), core.WithProgress(progress))), enough, "")
	same(t, last[:], []uint64{4, 4})
	wantError(t, errorOf(core.Compile([][]core.Run{runsOf("abc")}, core.WithCompileProgress(progress))), enough, "")
	same(t, last[:], []uint64{3, 3})
}

func TestAPollThatWeighsThreatsCanBeStopped(t *testing.T) {
	const runs = 2000
	b := must(core.NewBuilder(core.WithKind(core.LeftmostFirst)))
	check(t, b.AddRange(slices.Repeat([]core.RangeRun{{Any: true, Min: 1, Max: 1}}, runs)))
	check(t, b.Add(runsOf("z")))
	s, out := must(b.Compile(background)).NewStream(), make([]core.Match, 4)
	for chunk := range slices.Chunk(runsOf(strings.Repeat("ab", runs/2-10)+"ccza"), 10) {
		check(t, s.Feed(chunk))
	}
	n, err := s.PollContext(&cancelledLater{Context: background}, out)
	if n != 0 || !errors.Is(err, context.Canceled) {
		t.Fatal(n, err)
	}
	s.Finish()
	same(t, out[:s.Poll(out)], []core.Match{{Pattern: 1, Start: runs - 18, End: runs - 17}})
}

// cancelledLater lets a call begin, and stops it when it first checks in.
type cancelledLater struct {
	context.Context
	begun bool
}

func (c *cancelledLater) Err() error {
	if c.begun {
		return context.Canceled
	}
	c.begun = true
	return nil
}

func TestFeedingAFloodKeepsItsRunsAndNotItsMatches(t *testing.T) {
	s, dense := must(core.Compile([][]core.Run{{run(0, 1)}})).NewStream(), make([]byte, 16<<20)
	check(t, s.FeedText(background, core.FromBytes(dense)))
	if size := len(s.Snapshot()); size > 1<<20 {
		t.Fatalf("the stream holds %d bytes for one run", size)
	}
}
