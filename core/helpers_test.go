package core_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/core/internal/envelope"
	"github.com/rlematch/rlematch/core/internal/oracle"
	"github.com/rlematch/rlematch/core/internal/scan"
)

var background = context.Background()

var kinds = []core.Kind{core.Overlapping, core.Earliest, core.LeftmostFirst, core.LeftmostLongest}

type engine struct {
	name   string
	option core.Option
}

func forced(e scan.Strategy) core.Option {
	tuning := scan.DefaultTuning
	tuning.Strategy = e
	return core.WithTuning(tuning)
}

var engines = []engine{
	{"automatic", forced(scan.Automatic)},
	{"automaton", forced(scan.AutomatonOnly)},
	{"fingerprints", forced(scan.FingerprintsFirst)},
	{"sieve", forced(scan.SieveFirst)},
	{"unpacked", core.WithTuning(scan.Tuning{Unpacked: true, BudgetPerRun: 32, MaxBudget: 1 << 14, LeastTakeover: 64, MaxHits: 100})},
	{"trees", core.WithTuning(scan.Tuning{Ranges: envelope.Trees, BudgetPerRun: 32, MaxBudget: 64, LeastTakeover: 8, MaxHits: 4})},
	{"grids", core.WithTuning(scan.Tuning{Ranges: envelope.Grids, BudgetPerRun: 32, MaxBudget: 64, LeastTakeover: 8, MaxHits: 40})},
	{"picking", core.WithTuning(scan.Tuning{BudgetPerRun: 3, MaxBudget: 63, LeastTakeover: 1000, MaxHits: 2})},
	{"deterministic", core.WithDeterministic(true)},
	{"handing over", core.WithTuning(scan.Tuning{Strategy: scan.FingerprintsFirst, BudgetPerRun: 1, MaxBudget: 1, LeastTakeover: 1, MaxHits: 1})},
	{"small batches", core.WithTuning(scan.Tuning{Strategy: scan.SieveFirst, BudgetPerRun: 2, MaxBudget: 8, LeastTakeover: 3, MaxHits: 3})},
}

// rounds scales a number of random cases down for the slower builds.
func rounds(n int) int {
	if testing.Short() {
		return max(n/8, 1)
	}
	return n
}

func runsOf(s string) []core.Run { return core.Encode([]byte(s)) }

func literals(patterns ...string) []oracle.Pattern {
	var list []oracle.Pattern
	for _, pattern := range patterns {
		list = append(list, oracle.Pattern{Literal: runsOf(pattern)})
	}
	return list
}

// must is for calls that cannot fail on the test's input.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func compile(t testing.TB, patterns []oracle.Pattern, options ...core.Option) *core.Dictionary {
	t.Helper()
	b := must(core.NewBuilder(options...))
	for _, pattern := range patterns {
		if pattern.Range != nil {
			check(t, b.AddRange(pattern.Range))
		} else {
			check(t, b.Add(pattern.Literal))
		}
	}
	return must(b.Compile(background))
}

func find(d *core.Dictionary, text []core.Run, options ...core.SearchOption) []core.Match {
	return must(d.FindAll(background, core.FromRuns(text), options...))
}

func drain(s *core.Stream) []core.Match {
	var all []core.Match
	var batch [7]core.Match
	for n := s.Poll(batch[:]); n > 0; n = s.Poll(batch[:]) {
		all = append(all, batch[:n]...)
	}
	return all
}

func peek(s *core.Stream) (all []core.Match) {
	err := s.Peek(background, func(batch []core.Match) error {
		all = append(all, batch...)
		return nil
	})
	return must(all, err)
}

func same[T comparable](t testing.TB, got, want []T, about ...any) {
	t.Helper()
	if slices.Equal(got, want) {
		return
	}
	at := 0
	for at < min(len(got), len(want)) && got[at] == want[at] {
		at++
	}
	t.Fatalf("got %d items, want %d; from item %d:\n got %v\nwant %v\n%.3000s",
		len(got), len(want), at, got[at:min(len(got), at+6)], want[at:min(len(want), at+6)], fmt.Sprintln(about...))
}

// dice draws small, repetitive cases, in which patterns overlap and nearly match.
type dice struct {
	*rand.Rand
	symbols []uint64
	longest uint64
}

func newDice(seed int) *dice {
	d := &dice{Rand: rand.New(rand.NewPCG(uint64(seed), 1))}
	// Far apart, or close enough for words, or some of each.
	d.symbols = pick(d, []uint64{0, 1, math.MaxUint64, 2, 1 << 32, 256, 1 << 63}, []uint64{0, 1, 2, 3, 127, 128, 255},
		[]uint64{0, 1, 2, 100, math.MaxUint64, math.MaxUint64 - 127, 127}, []uint64{1000, 1001, 1002, 1100, 1255, 1256, 744})
	d.Shuffle(len(d.symbols), func(i, j int) { d.symbols[i], d.symbols[j] = d.symbols[j], d.symbols[i] })
	d.symbols = d.symbols[:pick(d, 2, 2, 2, 3, 3, 7)]
	d.longest = pick[uint64](d, 1, 2, 3, 3, 6, 40)
	return d
}

func pick[T any](d *dice, choices ...T) T { return choices[d.IntN(len(choices))] }

// runs are maximal, and often repeat an earlier stretch.
func (d *dice) runs(n int) []core.Run {
	var runs []core.Run
	for back := 0; len(runs) < n; {
		if d.IntN(12) == 0 {
			back = d.IntN(min(len(runs), 6) + 1)
		}
		run := core.Run{Symbol: pick(d, d.symbols...), Length: 1 + d.Uint64N(d.longest)}
		if back > 0 {
			run = runs[len(runs)-back]
		}
		if len(runs) == 0 || run.Symbol != runs[len(runs)-1].Symbol {
			runs = append(runs, run)
		}
	}
	return runs
}

// pattern is usually cut from the text, with its ends trimmed or a length changed.
func (d *dice) pattern(text []core.Run, least, most int, ranges bool) oracle.Pattern {
	n := least + d.IntN(most-least+1)
	runs := d.runs(n)
	if len(text) >= n && d.IntN(4) > 0 {
		copy(runs, text[d.IntN(len(text)-n+1):])
	}
	if !ranges {
		for _, i := range []int{0, n - 1} {
			runs[i].Length = 1 + d.Uint64N(runs[i].Length)
		}
		runs[d.IntN(n)].Length += pick[uint64](d, 0, 0, 0, 1)
		return oracle.Pattern{Literal: runs}
	}
	bounds := make([]core.RangeRun, n)
	for i, run := range runs {
		bounds[i] = core.RangeRun{Symbol: run.Symbol, Any: d.IntN(5) == 0, Min: 1 + d.Uint64N(run.Length)}
		bounds[i].Max = pick(d, bounds[i].Min, run.Length, run.Length, run.Length+1, core.Unbounded)
	}
	return oracle.Pattern{Range: bounds}
}

func (d *dice) patterns(text []core.Run) []oracle.Pattern {
	list := make([]oracle.Pattern, pick(d, 1, 2, 3, 5, 8, 20, 20, 70, 330))
	least, rangeShare := pick(d, 1, 1, 2, 2, 4), pick(d, 0, 0, 0, 1, 2, 4)
	most := least + pick(d, 1, 2, 3, 8, 30)
	for i := range list {
		list[i] = d.pattern(text, least, most, d.IntN(4) < rangeShare)
	}
	return list
}

// fray splits runs and scatters empty ones among them.
func (d *dice) fray(runs []core.Run) []core.Run {
	var frayed []core.Run
	rarity := pick(d, 2, 10, 1000)
	for _, run := range runs {
		for d.IntN(rarity) == 0 {
			part := d.Uint64N(run.Length + 1)
			frayed = append(frayed, core.Run{Symbol: run.Symbol, Length: part})
			run.Length -= part
			if d.IntN(3) == 0 {
				frayed = append(frayed, core.Run{Symbol: pick(d, d.symbols...)})
			}
		}
		frayed = append(frayed, run)
	}
	return frayed
}

func (d *dice) chunks(runs []core.Run) (chunks [][]core.Run) {
	for greatest := pick(d, 1, 3, 20, 200, 3000); len(runs) > 0; {
		n := min(d.IntN(greatest+1), len(runs))
		chunks, runs = append(chunks, runs[:n]), runs[n:]
	}
	return chunks
}

// layout views runs in one of the forms that a text may have.
func (d *dice) layout(runs []core.Run) core.Text {
	var symbols, codes, lengths, ends []uint64
	end := uint64(0)
	for _, run := range runs {
		end += run.Length
		symbols, lengths, ends = append(symbols, run.Symbol), append(lengths, run.Length), append(ends, end)
		codes = append(codes, uint64(slices.Index(d.symbols, run.Symbol)))
	}
	switch d.IntN(10) {
	case 0:
		return core.FromColumns(d.column(symbols), d.column(lengths))
	case 1:
		return core.FromRunEnds(d.column(symbols), d.column(ends))
	case 2:
		return core.FromRunEnds(d.column(codes).Through(d.symbols), d.column(ends))
	case 3:
		return core.FromDense(d.column(oracle.Decode(runs)))
	case 4:
		coded := slices.Clone(runs)
		for i := range coded {
			coded[i].Symbol = codes[i]
		}
		return core.FromDense(d.column(oracle.Decode(coded)).Through(d.symbols))
	case 5:
		cut := d.IntN(len(runs) + 1)
		return core.Concat(d.layout(runs[:cut]), d.layout(runs[cut:]))
	}
	return core.FromRuns(runs)
}

// column has one of the types that can hold the values.
func (d *dice) column(values []uint64) core.Column {
	for {
		convert := pick(d, columnOf[uint8], columnOf[uint8], columnOf[int8], columnOf[uint16], columnOf[int16], columnOf[uint32], columnOf[int32], columnOf[uint64])
		if column, ok := convert(values); ok {
			return column
		}
	}
}

func columnOf[T uint8 | int8 | uint16 | int16 | uint32 | int32 | uint64](values []uint64) (core.Column, bool) {
	narrow := make([]T, len(values))
	for i, value := range values {
		if narrow[i] = T(value); uint64(narrow[i]) != value {
			return core.Column{}, false
		}
	}
	return core.ColumnOf(narrow), true
}
