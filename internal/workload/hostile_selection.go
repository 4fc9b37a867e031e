package workload

import (
	"math/rand/v2"
	"slices"

	"github.com/rlematch/rlematch/core"
)

// SelectionFamily makes inputs with far more possible matches than are reported.
type SelectionFamily struct {
	Name  string
	Size  int // the greatest that the scaling benchmark uses
	Kinds []core.Kind
	// Polled says that the text is to be fed an element at a time, with a poll after each.
	Polled bool
	Make   func(size, runs int) (Dictionary, []core.Run)
}

var (
	leftmost  = []core.Kind{core.LeftmostFirst, core.LeftmostLongest}
	selecting = append([]core.Kind{core.Earliest}, leftmost...)
)

func twoSymbols(least, most int) func(size, runs int) (Dictionary, []core.Run) {
	return func(size, runs int) (Dictionary, []core.Run) {
		random := rand.New(rand.NewPCG(4, 1))
		text := Text(random, max(runs, 100_000), 2, 4)
		return Dictionary{Literals: Windows(random, text, size, least, most)}, text[:runs]
	}
}

// wideRanges has range patterns of which very many match at every run.
func wideRanges(least, most int) func(size, runs int) (Dictionary, []core.Run) {
	return func(size, runs int) (Dictionary, []core.Run) {
		random := rand.New(rand.NewPCG(4, 3))
		text := Text(random, max(runs, 100_000), 3, 100)
		return Dictionary{Ranges: Widened(Windows(random, text, size, least, most), 0.5)}, text[:runs]
	}
}

// waiting has range patterns that all match until one long run ends.
func waiting(beside ...[]core.Run) func(size, runs int) (Dictionary, []core.Run) {
	return func(size, runs int) (Dictionary, []core.Run) {
		d := Dictionary{Literals: beside}
		for i := range size {
			d.Ranges = append(d.Ranges, []core.RangeRun{{Symbol: 'b', Min: 1, Max: 1}, {Symbol: 'a', Min: 1, Max: uint64(runs + i)}})
		}
		return d, append([]core.Run{run('b', 1)}, repeat([]core.Run{run('a', 1)}, runs)...)
	}
}

// SelectionFamilies are hard on the kinds that select, and on streams that are polled often.
var SelectionFamilies = []SelectionFamily{
	{"(ab)^k on (ab)^n", 1000, selecting, false, func(size, runs int) (Dictionary, []core.Run) {
		period := []core.Run{run('a', 1), run('b', 1)}
		return Dictionary{Literals: each(size, func(i int) []core.Run { return slices.Repeat(period, i) })}, repeat(period, runs)
	}},
	{"duplicates", 1000, selecting, false, func(size, runs int) (Dictionary, []core.Run) {
		pattern := []core.Run{run('a', 2), run('b', 1), run('c', 3)}
		return Dictionary{Literals: slices.Repeat([][]core.Run{pattern}, size)}, repeat(pattern, runs)
	}},
	{"duplicate ranges", 1000, selecting, false, func(size, runs int) (Dictionary, []core.Run) {
		pattern := []core.Run{run('a', 2), run('b', 1), run('c', 3)}
		return Dictionary{Ranges: Widened(slices.Repeat([][]core.Run{pattern}, size), 0.5)}, repeat(pattern, runs)
	}},
	{"2 to 6 runs of two-symbol text", 10_000, selecting, false, twoSymbols(2, 6)},
	{"ranges of 2 runs, ±50%", 100_000, selecting, false, wideRanges(2, 2)},
	{"ranges of 1 to 6 runs, ±50%", 100_000, selecting, false, wideRanges(1, 6)},

	{"3 to 10 runs of two-symbol text", 100_000, selecting, true, twoSymbols(3, 10)},
	{"shared prefixes", 100_000, leftmost, true, func(size, runs int) (Dictionary, []core.Run) {
		shared := []core.Run{run('a', 2), run('b', 1), run('c', 3), run('d', 1)}
		patterns := each(size, func(i int) []core.Run { return append(shared[:4:4], run('e', i), run('f', 1)) })
		return Dictionary{Literals: append([][]core.Run{shared[:2], shared[1:3]}, patterns...)}, repeat(shared, runs)
	}},
	{"6 to 10 runs of two-symbol text, ±20%", 100_000, leftmost, true, func(size, runs int) (Dictionary, []core.Run) {
		random := rand.New(rand.NewPCG(4, 2))
		text := Text(random, max(runs, 100_000), 2, 50)
		return Dictionary{Literals: [][]core.Run{{run(0, 1), run(1, 1)}}, Ranges: Widened(Windows(random, text, size, 6, 10), 0.2)}, text[:runs]
	}},
	{"one long range that never starts", 100_000, leftmost, true, func(size, runs int) (Dictionary, []core.Run) {
		period, never := []core.Run{run('a', 1), run('b', 1)}, repeat([]core.Run{run('x', 5), run('y', 5)}, size)
		return Dictionary{Literals: [][]core.Run{period}, Ranges: Widened([][]core.Run{never}, 0.2)}, repeat(period, runs)
	}},
	{"ranges that wait for one run's end", 100_000, append([]core.Kind{core.Overlapping}, selecting...), true, waiting()},
	{"the same, beside a one-run literal", 100_000, append([]core.Kind{core.Overlapping}, selecting...), true, waiting([]core.Run{run('a', 1)})},
}
