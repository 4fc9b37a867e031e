package core_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/core/internal/oracle"
	"github.com/rlematch/rlematch/core/internal/scan"
	"github.com/rlematch/rlematch/internal/simple"
	"github.com/rlematch/rlematch/internal/workload"
)

func run(symbol, length uint64) core.Run { return core.Run{Symbol: symbol, Length: length} }

func between(symbol, least, most uint64) core.RangeRun {
	return core.RangeRun{Symbol: symbol, Min: least, Max: most}
}

func matches(triples ...[3]uint64) (list []core.Match) {
	for _, m := range triples {
		list = append(list, core.Match{Pattern: int(m[0]), Start: m[1], End: m[2]})
	}
	return list
}

func TestNamedCases(t *testing.T) {
	type m = [3]uint64
	const top, big = math.MaxUint64, 1 << 33
	for _, c := range []struct {
		name     string
		kind     core.Kind
		patterns []oracle.Pattern
		text     []core.Run
		want     []core.Match
	}{
		{"the paper's six patterns", core.Overlapping,
			literals("aaaaab", "aaaaabbbaa", "aaaaabbba", "aaabbba", "bba", "bb"), runsOf("aaaaaabbbaab"),
			matches(m{0, 1, 7}, m{5, 6, 8}, m{5, 7, 9}, m{2, 1, 10}, m{3, 3, 10}, m{4, 7, 10}, m{1, 1, 11})},
		{"the root takes the longest run that fits", core.Overlapping, literals("aab"), runsOf("aaab"), matches(m{0, 1, 4})},
		{"failure links search the whole group", core.Overlapping, literals("caabd", "aac", "abca"), runsOf("caabca"), matches(m{2, 2, 6})},
		{"inner runs match exactly", core.Overlapping, literals("abba"), runsOf("abbbaabbaa"), matches(m{0, 5, 9})},
		{"duplicates keep their indexes", core.Overlapping, literals("ab", "b", "ab"), runsOf("ab"), matches(m{0, 0, 2}, m{2, 0, 2}, m{1, 1, 2})},
		{"no patterns", core.Overlapping, nil, runsOf("ab"), nil},
		{"no text", core.LeftmostFirst, literals("a"), nil, nil},
		{"extreme symbols and long runs", core.Overlapping,
			[]oracle.Pattern{{Literal: []core.Run{run(0, big), run(top, big+1), run(0, 1)}}},
			[]core.Run{run(0, big+5), run(top, 1), run(7, 0), run(top, big), run(0, 2), run(top, 1), run(0, 1)},
			matches(m{0, 5, 2*big + 7})},
		{"the longest text", core.Overlapping, literals("ab"), []core.Run{run('a', core.MaxLength-1), run('b', 1)},
			matches(m{0, core.MaxLength - 2, core.MaxLength})},
		{"earliest takes the first to end", core.Earliest, literals("abcd", "bc"), runsOf("abcd"), matches(m{1, 1, 3})},
		{"leftmost-first takes the lowest index", core.LeftmostFirst, literals("ab", "abcd", "bc"), runsOf("abcd"), matches(m{0, 0, 2})},
		{"leftmost-longest takes the longest", core.LeftmostLongest, literals("ab", "abcd", "bc"), runsOf("abcd"), matches(m{1, 0, 4})},
		{"a range takes each whole run once", core.Overlapping,
			[]oracle.Pattern{{Range: []core.RangeRun{between('a', 2, core.Unbounded)}}}, runsOf("aaaababaa"), matches(m{0, 0, 4}, m{0, 7, 9})},
		{"a range does not take part of a run", core.Overlapping,
			[]oracle.Pattern{{Range: []core.RangeRun{between('a', 1, 2), {Any: true, Min: 1, Max: 1}}}}, runsOf("aaabaac"), matches(m{0, 4, 7})},
	} {
		t.Run(c.name, func(t *testing.T) {
			for _, e := range engines {
				d := compile(t, c.patterns, core.WithKind(c.kind), e.option)
				same(t, find(d, c.text), c.want, e.name)
				var lazy []core.Match
				for match, err := range d.Matches(background, core.FromRuns(c.text)) {
					check(t, err)
					lazy = append(lazy, match)
				}
				same(t, lazy, c.want, e.name)
			}
		})
	}
}

// None of these would end if it took a step for each match.
func TestHugeRunsAreArithmetic(t *testing.T) {
	const length, billion = 1_000_000_000_000_000, 1_000_000_000
	text := []core.Run{run('a', length)}
	d := compile(t, literals("a", "aaa"))
	same(t, must(d.Count(background, core.FromRuns(text))), []uint64{length, length - 2})

	s, first := d.NewStream(), make([]core.Match, 2)
	check(t, s.Feed(text))
	must(d.Resume(s.Snapshot())).Poll(first)
	same(t, first, matches([3]uint64{0, 0, 1}, [3]uint64{0, 1, 2}))
	for match := range d.Matches(background, core.FromRuns(text)) {
		same(t, []core.Match{match}, first[:1])
		break
	}
	check(t, s.Skip(background))
	check(t, s.Feed(runsOf("a")))
	same(t, drain(s), matches([3]uint64{1, length - 2, length + 1}, [3]uint64{0, length, length + 1}))

	for _, kind := range kinds[1:] {
		same(t, must(compile(t, literals("aa"), core.WithKind(kind)).Count(background, core.FromRuns(text))), []uint64{length / 2})
		d := must(core.Compile([][]core.Run{{run('a', billion)}}, core.WithKind(kind)))
		found := find(d, text)
		same(t, found[len(found)-1:], matches([3]uint64{0, length - billion, length}))
		replaced := must(d.Replace(background, core.FromRuns(text), [][]core.Run{{run('b', 2)}}))
		same(t, replaced, []core.Run{run('b', 2*uint64(len(found)))})
	}
}

func TestStreamsHandOverToTheAutomatonAndBack(t *testing.T) {
	patterns, hostile := workload.Periodic.Make(400, 4000)
	calm := workload.Text(rand.New(rand.NewPCG(1, 1)), 40_000, 3, 2)
	patterns = append(patterns, calm[100:108], calm[39_000:39_008], hostile[:300])
	d, reference := must(core.Compile(patterns)), must(core.Compile(patterns, forced(scan.AutomatonOnly)))

	s, fed := d.NewStream(), []core.Run(nil)
	var got []core.Match
	handOversDuring := func(text []core.Run) int {
		before := s.Takeovers()
		for chunk := range slices.Chunk(text, 777) {
			check(t, s.Feed(chunk))
			got = append(got, drain(s)...)
		}
		fed = append(fed, text...)
		return s.Takeovers() - before
	}
	// A second takeover can only follow a return to the fast path.
	for range 2 {
		if n := handOversDuring(calm); n != 0 {
			t.Fatalf("%d takeovers on ordinary text", n)
		}
		if handOversDuring(hostile) == 0 {
			t.Fatal("no takeover on periodic text")
		}
	}
	same(t, got, find(reference, fed))
}

func TestTheSimpleAlgorithmAgrees(t *testing.T) {
	for seed := range rounds(500) {
		d := newDice(seed)
		text, patterns := d.runs(300), make([][]core.Run, 1+d.IntN(60))
		for i := range patterns {
			patterns[i] = d.pattern(text, 2, 7, false).Literal
		}
		same(t, find(must(core.Compile(patterns, pick(d, engines...).option)), text), simple.New(patterns).Find(text), "seed", seed)
	}
}

func TestTheSimpleAlgorithmFollowsALinkForEachSymbol(t *testing.T) {
	patterns, text := workload.LateFailure.Make(1000, 30)
	reference := simple.New(patterns)
	reference.Find(text)
	if reference.Failures != 10*1000 {
		t.Fatalf("%d failure links for 10 runs of 1000 symbols", reference.Failures)
	}
}

func TestHostileFamilies(t *testing.T) {
	for _, family := range workload.Families {
		t.Run(family.Name, func(t *testing.T) {
			patterns, text := family.Make(family.Size/100, 3000)
			text = must(core.FromRuns(append(text, patterns[len(patterns)-1]...)).Runs(background))
			want := simple.New(patterns).Find(text)
			if len(want) == 0 {
				t.Fatal("nothing to find")
			}
			for _, e := range engines {
				same(t, find(must(core.Compile(patterns, e.option)), text), want, e.name)
			}
		})
	}
}

func TestADictionaryThatOutgrowsTheCache(t *testing.T) {
	if testing.Short() {
		t.Skip("needs time")
	}
	patterns, text := workload.ManySymbols.Make(400_000, 1000)
	text = slices.Concat(append([][]core.Run{text}, patterns[:500]...)...)
	want := simple.New(patterns).Find(text)
	if len(want) < 500 {
		t.Fatalf("only %d matches", len(want))
	}
	for _, deterministic := range []bool{false, true} {
		same(t, find(must(core.Compile(patterns, core.WithDeterministic(deterministic))), text), want, deterministic)
	}
}

func TestDictionariesStayWithinTheirBytesPerRun(t *testing.T) {
	const n = 60_000
	shapes := map[string][][]core.Run{}
	for _, family := range workload.Families {
		shapes[family.Name], _ = family.Make(min(family.Size, n), 100)
	}
	for runs := uint64(1); runs <= 3; runs++ {
		patterns := make([][]core.Run, n)
		for i := range runs * n {
			patterns[i/runs] = append(patterns[i/runs], run(i*0x9E3779B97F4A7C15, 1+i))
		}
		shapes[fmt.Sprint(runs, " runs that share nothing")] = patterns
	}
	for name, patterns := range shapes {
		for _, kind := range []core.Kind{core.Overlapping, core.LeftmostLongest} {
			runs, used := len(slices.Concat(patterns...)), must(core.Compile(patterns, core.WithKind(kind))).MemoryUsage()
			if used > scan.BytesPerRun*runs+scan.FixedBytes || used < 4*runs {
				t.Errorf("%s, %v: %d bytes for each of %d runs", name, kind, used/runs, runs)
			}
		}
	}
}

func TestASteadyStreamAllocatesNothing(t *testing.T) {
	// A collection empties the pools.
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	runtime.GC()
	w := workload.Generate(1<<14, 2)
	out := make([]core.Match, 256)
	for _, patterns := range w.Dictionaries {
		for _, kind := range kinds {
			s := compileWorkload(patterns, core.WithKind(kind)).NewStream()
			pass := func() {
				for _, size := range []int{5, 1000} {
					for at := 0; at+size <= len(w.Text); at += size {
						_ = s.Feed(w.Text[at : at+size])
						for s.Poll(out) > 0 {
						}
					}
				}
			}
			pass()
			if n := testing.AllocsPerRun(3, pass); n > 0 || s.Position() == 0 {
				t.Errorf("%s, %v: %v allocations in a pass", patterns.Name, kind, n)
			}
		}
	}
}
