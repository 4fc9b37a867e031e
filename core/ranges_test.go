package core_test

import (
	"errors"
	"math/big"
	"testing"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/core/internal/envelope"
	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/oracle"
	"github.com/rlematch/rlematch/core/internal/scan"
	"github.com/rlematch/rlematch/internal/workload"
)

// rangeMatches is the oracle for runs that are too long to decode.
func rangeMatches(patterns [][]core.RangeRun, text []core.Run, kind core.Kind) (all []core.Match) {
	ends := []uint64{0}
	for run := range text {
		ends = append(ends, ends[run]+text[run].Length)
		for index, bounds := range patterns {
			first, fits := run+1-len(bounds), len(bounds) <= run+1
			for i := 0; fits && i < len(bounds); i++ {
				b, r := bounds[i], text[first+i]
				fits = (b.Any || b.Symbol == r.Symbol) && b.Min <= r.Length && r.Length <= b.Max
			}
			if fits {
				all = append(all, core.Match{Pattern: index, Start: ends[first], End: ends[run+1]})
			}
		}
	}
	return oracle.Select(all, kind.String())
}

func streamed(t *testing.T, d *dice, dictionary *core.Dictionary, text []core.Run) (all []core.Match) {
	s := dictionary.NewStream()
	for _, chunk := range d.chunks(d.fray(text)) {
		check(t, s.Feed(chunk))
		all = append(all, drain(s)...)
		switch d.IntN(40) {
		case 0:
			s = s.Clone()
		case 1:
			s = must(dictionary.Resume(s.Snapshot()))
		}
	}
	s.Finish()
	return append(all, drain(s)...)
}

// These reach several grids, pages and levels of nodes, several codes for a symbol or a length, and places far from
// the end.
func TestLargeDictionariesOfRanges(t *testing.T) {
	defer func() { kernel.InUse = kernel.Available }()
	for seed := range rounds(48) {
		kernel.InUse = kernel.Level(seed) % (kernel.Available + 1)
		d := newDice(seed)
		for range pick(d, 0, 0, 200, 40_000) {
			d.symbols = append(d.symbols, d.Uint64())
		}
		d.longest = pick[uint64](d, 2, 9, 300, 1<<20, 1<<45)
		text, most, loose := d.runs(1500), pick(d, 1, 3, 12, 700), pick(d, 0, 0, 30, 3)
		patterns := make([][]core.RangeRun, pick(d, 40, 1200, 20_000)/(1+most/20))
		for i := range patterns {
			n := 1 + d.IntN(most)
			runs := pick(d, text[d.IntN(len(text)-n):][:n], text[d.IntN(len(text)-n):][:n], d.runs(n))
			patterns[i] = must(core.Widen(runs, pick(d, 0, 0, 0.2*float64(seed%2))))
			if loose > 0 && d.IntN(loose) == 0 {
				patterns[i][d.IntN(n)].Any, patterns[i][d.IntN(n)].Max = true, core.Unbounded
			}
			if wrong := &patterns[i][d.IntN(n)]; d.IntN(2) == 0 && wrong.Min < wrong.Max {
				wrong.Min = max(wrong.Min, min(wrong.Max, d.longest))
			}
		}
		if most <= 3 && d.longest < 300 {
			text = text[:100] // nearly every pattern matches everywhere
		}
		kind, tuning := pick(d, core.Overlapping, pick(d, kinds...)), scan.DefaultTuning
		tuning.Ranges, tuning.MaxHits = pick(d, 0, 0, envelope.Trees, envelope.Grids), pick(d, 4, tuning.MaxHits)
		want := rangeMatches(patterns, text, kind)
		dictionary := compileWorkload(workload.Dictionary{Ranges: patterns}, core.WithKind(kind), core.WithTuning(tuning), core.WithDeterministic(d.IntN(4) == 0))
		same(t, find(dictionary, text, core.WithThreads(1+seed%2)), want, seed)
		same(t, streamed(t, d, dictionary, text), want, seed)
	}
}

// Neighbouring symbols take one, two or three codes. The text also has others on both sides.
func TestRangesOfNeighbouringSymbols(t *testing.T) {
	const least = 1000
	for seed, n := range []uint64{127, 128, 129, 255, 256, 16_383, 16_384} {
		d := newDice(seed)
		d.longest, d.symbols = 4, []uint64{0, least - 1, least, least + 1, least + n/2, least + n - 1, least + n, least + 2*n, 1<<32 + least}
		var patterns [][]core.RangeRun
		for i := range n {
			patterns = append(patterns, []core.RangeRun{{Any: true, Min: 2, Max: 4}, {Symbol: least + i, Min: 1, Max: 2 + i%2}}[i%3/2:])
		}
		text := d.runs(200)
		for _, force := range []envelope.Force{envelope.Trees, envelope.Grids} {
			kind, tuning := kinds[seed%len(kinds)], scan.DefaultTuning
			tuning.Ranges = force
			dictionary := compileWorkload(workload.Dictionary{Ranges: patterns}, core.WithKind(kind), core.WithTuning(tuning))
			same(t, streamed(t, d, dictionary, text), rangeMatches(patterns, text, kind), n, force)
		}
	}
}

// A literal that ends with the open run must wait for a range that may end there too, even behind longer ranges that
// start too early to be selected.
func TestALiteralWaitsForARangesRunnerUp(t *testing.T) {
	anything := core.RangeRun{Any: true, Min: 1, Max: core.Unbounded}
	patterns := append(literals("ab", "de"), oracle.Pattern{Range: []core.RangeRun{{Symbol: 'c', Min: 1, Max: 1}, anything, anything}})
	for i := range uint64(20) {
		patterns = append(patterns, oracle.Pattern{Range: []core.RangeRun{{Symbol: 'b', Min: 1, Max: 1 + i}, anything, anything, anything}})
	}
	for _, e := range engines {
		s := compile(t, patterns, core.WithKind(core.Earliest), e.option).NewStream()
		check(t, s.Feed(runsOf("abcde")))
		same(t, drain(s), []core.Match{{Pattern: 0, Start: 0, End: 2}}, e.name)
		s.Finish()
		same(t, drain(s), []core.Match{{Pattern: 2, Start: 2, End: 5}}, e.name)
	}
}

// Where ranges flood, only each run's first is listed. These have runners-up that compete with literals.
func TestSelectingFromFloodsOfRanges(t *testing.T) {
	for seed := range rounds(240) {
		d := newDice(seed)
		d.longest = min(d.longest, 6)
		text, most := d.runs(120), pick(d, 2, 4, 9, 25)
		patterns := make([]oracle.Pattern, pick(d, 30, 200, 700))
		for i := range patterns {
			patterns[i] = d.pattern(text, pick(d, 1, 2, 2), most, seed%3 == 0 || d.IntN(40) > 0)
		}
		kind, tuning := pick(d, kinds[1:]...), scan.DefaultTuning
		tuning.Ranges, tuning.MaxHits = pick(d, 0, envelope.Trees, envelope.Grids), pick(d, 1, tuning.MaxHits)
		dictionary, want := compile(t, patterns, core.WithKind(kind), core.WithTuning(tuning)), oracle.Find(patterns, text, kind.String())
		same(t, streamed(t, d, dictionary, text), want, seed)
		same(t, find(dictionary, text), want, seed)
	}
}

func TestHostileFamiliesOfRanges(t *testing.T) {
	for _, family := range workload.RangeFamilies {
		patterns, text := family.Make(2000, 3000)
		for _, run := range patterns[len(patterns)/2] {
			if last := &text[len(text)-1]; last.Symbol == run.Symbol {
				text = append(text, core.Run{Symbol: run.Symbol + 1, Length: 1})
			}
			text = append(text, core.Run{Symbol: run.Symbol, Length: run.Max})
		}
		want := rangeMatches(patterns, text, core.Overlapping)
		if len(want) == 0 {
			t.Fatalf("%s: nothing matches", family.Name)
		}
		same(t, find(compileWorkload(workload.Dictionary{Ranges: patterns}), text), want, family.Name)
	}
}

func TestRangesAreAddedAllOrNone(t *testing.T) {
	b, room := must(core.NewBuilder()), make([]core.RangeRun, 1)
	upTo := func(symbols ...uint64) error {
		return b.AddRanges(background, func(yield func([]core.RangeRun) bool) {
			for _, symbol := range symbols {
				if room[0] = (core.RangeRun{Symbol: symbol, Min: 2, Max: symbol}); !yield(room) {
					return
				}
			}
		})
	}
	check(t, upTo(2, 3))
	if err := upTo(4, 1); !errors.Is(err, core.ErrInvalidPattern) || b.Len() != 2 {
		t.Fatal(err, b.Len())
	}
	check(t, upTo(5, 4))
	text := []core.Run{run(4, 4), run(5, 2), run(2, 3), run(3, 3)}
	patterns := []oracle.Pattern{}
	for _, symbol := range []uint64{2, 3, 5, 4} {
		patterns = append(patterns, oracle.Pattern{Range: []core.RangeRun{{Symbol: symbol, Min: 2, Max: symbol}}})
	}
	same(t, find(must(b.Compile(background)), text), oracle.Find(patterns, text, "overlapping"))
}

func TestAroundRoundsOutwardsExactly(t *testing.T) {
	d := newDice(0)
	thousandths := func(most int64) (float64, *big.Rat) {
		n := d.Int64N(most) * pick[int64](d, 1, 10, 500, 1000)
		return float64(n) / 1000, big.NewRat(n, 1000)
	}
	floor := func(r *big.Rat) int64 { return new(big.Int).Div(r.Num(), r.Denom()).Int64() }
	for range 20_000 {
		length, exact := thousandths(pick[int64](d, 5, 100_000))
		tolerance, margin := thousandths(pick[int64](d, 3, 400))
		slack, more := thousandths(pick[int64](d, 1, 200))
		margin.Add(margin.Mul(margin, exact), more)
		low, high := new(big.Rat).Sub(exact, margin), new(big.Rat).Add(exact, margin)
		want := core.RangeRun{Symbol: 7, Min: uint64(max(floor(low), 1)), Max: uint64(max(-floor(high.Neg(high)), 1))}
		same(t, []core.RangeRun{must(core.Around(7, length, tolerance, slack))}, []core.RangeRun{want}, length, tolerance, slack)
	}
}
