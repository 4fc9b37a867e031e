package core_test

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"testing"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/internal/workload"
)

func liveBytes() int {
	var stats runtime.MemStats
	// Twice, to empty the pools.
	runtime.GC()
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func allocatedBy(work func()) int {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return int(after.TotalAlloc - before.TotalAlloc)
}

func TestAnIdleStreamIsSmall(t *testing.T) {
	w, d := workload.Generate(1<<13, 2), newDice(0)
	all := workload.Dictionary{
		Literals: slices.Concat(w.Dictionaries[0].Literals, w.Dictionaries[2].Literals, [][]core.Run{{run(1, 1)}}),
		Ranges:   workload.Widened(workload.Windows(d.Rand, w.Text, 400, 1, 12), 0.25),
	}
	rules := must(core.NewBuilder())
	check(t, rules.AddRule("[>=2] (.{,3} [>=2])*", "1 2 3{2,}"))
	dictionaries := []*core.Dictionary{must(rules.Compile(background))}
	for _, kind := range kinds {
		dictionaries = append(dictionaries, compileWorkload(all, core.WithKind(kind)))
	}
	out := make([]core.Match, 4096)
	for _, dictionary := range dictionaries {
		streams, before := make([]*core.Stream, 60), liveBytes()
		for i := range streams {
			streams[i] = dictionary.NewStream()
			for range 12 {
				for range pick(d, 1, 1, 30) {
					check(t, streams[i].Feed(w.Text[d.IntN(4000):][:pick(d, 1, 7, 16, 16, 40, 2000)/(1+d.IntN(2))]))
				}
				for streams[i].Poll(out) == len(out) {
				}
			}
		}
		if each := (liveBytes() - before) / len(streams); each > 8<<10 {
			t.Errorf("%v: %d bytes for each", dictionary.Kind(), each)
		}
		runtime.KeepAlive(streams)
	}
}

func TestAReplacerFedOneRunInPiecesDoesNotGrow(t *testing.T) {
	d := must(core.Compile([][]core.Run{runsOf("ab")}, core.WithKind(core.Earliest)))
	r, piece, before := must(d.NewReplacer([][]core.Run{nil})), core.FromRuns(runsOf("a")), liveBytes()
	for range 100_000 {
		must(r.Feed(background, piece))
	}
	if grown := liveBytes() - before; grown > 1<<16 {
		t.Errorf("it has grown by %d bytes", grown)
	}
	same(t, must(r.Finish(background)), []core.Run{run('a', 100_000)})
}

func TestReplacingCopiesNoReplacementThatItDoesNotUse(t *testing.T) {
	patterns := make([][]core.Run, 50_000)
	for i := range patterns {
		patterns[i] = []core.Run{{Symbol: uint64(i), Length: 2}}
	}
	d := must(core.Compile(patterns, core.WithKind(core.Earliest)))
	if n := allocatedBy(func() { must(d.Replace(background, core.FromRuns(runsOf("aab")), patterns)) }); n > 1<<18 {
		t.Errorf("%d bytes", n)
	}
}

func TestThreadsAreCappedAndSoAreTheirCounts(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	core.UseTinyPieces(t)
	const patterns = 50_000
	d, text := newDice(0), workload.Text(newDice(0).Rand, 20_000, 16, 8)
	dictionary, most := must(core.Compile(workload.Windows(d.Rand, text, patterns, 2, 2))), 0
	before := runtime.NumGoroutine()
	check(t, dictionary.Scan(background, core.FromRuns(text), func([]core.Match) error {
		most = max(most, runtime.NumGoroutine()-before)
		return nil
	}, core.WithThreads(core.MaxThreads)))
	if most < 1 || most > 3 {
		t.Errorf("%d more goroutines on two processors", most)
	}
	// Counts for each of the 32 pieces would be four times this. The race detector makes pools forget.
	n := allocatedBy(func() { must(dictionary.Count(background, core.FromRuns(text), core.WithThreads(core.MaxThreads))) })
	if n > 5*8*patterns+4<<20 && !testing.Short() {
		t.Errorf("counting took %d bytes", n)
	}
}

func TestFloodsAreCountedBeforeTheyAreGathered(t *testing.T) {
	eachTrial(t, 300, func(c *trial) {
		s := c.dictionary.NewStream()
		check(t, s.Feed(c.text))
		s.Finish()
		skipped := s.Poll(make([]core.Match, c.IntN(4)))
		before, left := s.Snapshot(), len(c.want)-skipped
		if left > 0 {
			wantError(t, errorOf(s.Ready(background, left, core.WithMaxMatches(left-1))), core.ErrTooManyMatches, "waiting")
			same(t, s.Snapshot(), before, c)
		}
		same(t, []int{must(s.Ready(background, left+1, core.WithMaxMatches(left)))}, []int{left}, c)
		same(t, drain(s), c.want[skipped:], c)
	})
	for seed := range rounds(40) {
		d := newDice(seed)
		text := d.runs(6)
		b := must(core.NewBuilder(core.WithKind(pick(d, kinds...))))
		for i := range text {
			text[i].Length += pick[uint64](d, 0, 70_000, 300_000)
			check(t, b.Add([]core.Run{{Symbol: text[i].Symbol, Length: pick[uint64](d, 1, 2, 5, 80_000)}}, d.runs(2)))
		}
		check(t, b.AddRange([]core.RangeRun{{Any: true, Min: 1, Max: core.Unbounded}}))
		dictionary := must(b.Compile(background))
		var told, seen uint64
		check(t, dictionary.Scan(background, core.FromRuns(text), func(batch []core.Match) error { seen += uint64(len(batch)); return nil },
			core.WithTotal(func(n uint64) error { told = n; return nil })))
		if (told != 0 || seen > 70_000) && told != seen {
			t.Fatalf("seed %d: told of %d matches, and shown %d", seed, told, seen)
		}
		s := dictionary.NewStream()
		check(t, s.Feed(text))
		ready := must(s.Ready(background, 1<<30))
		same(t, []int{s.Poll(make([]core.Match, ready+1))}, []int{ready}, seed)
	}
}

func TestAStoppedPollQueuesNoFlood(t *testing.T) {
	s, out := must(core.Compile([][]core.Run{runsOf("a")})).NewStream(), make([]core.Match, 1<<20)
	check(t, s.Feed([]core.Run{run('a', 1e12)}))
	before := s.Snapshot()
	if _, err := s.PollContext(&cancelledLater{Context: background}, out); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	same(t, s.Snapshot(), before)
}

func TestMatchesReadsNoFurtherThanItMust(t *testing.T) {
	text := slices.Concat(runsOf("ab"), slices.Repeat(runsOf("cd"), 100_000))
	for _, kind := range kinds {
		d, read := must(core.Compile([][]core.Run{runsOf("ab")}, core.WithKind(kind))), &countedChecks{Context: background}
		for m, err := range d.Matches(read, core.FromRuns(text)) {
			if err != nil || m.End != 2 || read.checks > 1 {
				t.Errorf("%v: %v, %v after %d checks", kind, m, err, read.checks)
			}
		}
		if read.checks < 5 {
			t.Errorf("the whole text has only %d checks", read.checks)
		}
	}
}

// countedChecks shows how much work has been done, since each so much ends in a check.
type countedChecks struct {
	context.Context
	checks int
}

func (c *countedChecks) Err() error {
	c.checks++
	return nil
}

func TestCostFollowsWhatIsReported(t *testing.T) {
	for _, family := range workload.SelectionFamilies {
		if family.Polled {
			continue
		}
		for _, kind := range family.Kinds {
			var checks [2]int
			for i, size := range []int{family.Size / 100, family.Size / 10} {
				patterns, text := family.Make(size, 30_000)
				work := &countedChecks{Context: background}
				check(t, compileWorkload(patterns, core.WithKind(kind)).Scan(work, core.FromRuns(text), func([]core.Match) error { return nil }))
				checks[i] = work.checks
			}
			if checks[1] > 4*checks[0]+10 {
				t.Errorf("%s, %v: the work grows from %d to %d", family.Name, kind, checks[0], checks[1])
			}
		}
	}
}
