package workload

import (
	"math/rand/v2"
	"slices"

	"github.com/rlematch/rlematch/core"
)

// RangeFamily makes dictionaries of so many range patterns, and a text of at least so many runs.
type RangeFamily struct {
	Name string
	Make func(size, runs int) (patterns [][]core.RangeRun, text []core.Run)
}

// Widened is core.Widen for pieces of a text, which it cannot refuse.
func Widened(literals [][]core.Run, tolerance float64) [][]core.RangeRun {
	patterns := make([][]core.RangeRun, len(literals))
	for i, literal := range literals {
		patterns[i], _ = core.Widen(literal, tolerance)
	}
	return patterns
}

// pulses are marks and spaces in turn, of lengths from 100 to 25,600, evenly spread in their logarithm.
func pulses(random *rand.Rand, runs int) []core.Run {
	text := make([]core.Run, runs)
	for i := range text {
		text[i] = run(i%2, (100+random.IntN(100))<<random.IntN(8))
	}
	return text
}

// framed makes patterns of eight runs of their own, between runs that all share. The text is such frames end to end.
func framed(name string, before, after int) RangeFamily {
	return RangeFamily{name, func(size, runs int) ([][]core.RangeRun, []core.Run) {
		random, shared := rand.New(rand.NewPCG(2, 2)), []core.Run{run(0, 560), run(1, 560)}
		frame := func(int) []core.Run {
			return slices.Concat(repeat(shared, before), pulses(random, 8), repeat(shared, after))
		}
		text := slices.Concat(each(runs/(before+8+after)+1, frame)...)
		return Widened(each(size, frame), 0.2), text
	}}
}

// RangeFamilies are hard on the engines for ranges.
var RangeFamilies = []RangeFamily{
	{"one run each, as many symbols", func(size, runs int) ([][]core.RangeRun, []core.Run) {
		random, spread := rand.New(rand.NewPCG(2, 1)), uint64(0x9E3779B97F4A7C15)
		text := Text(random, runs, uint64(size), 8)
		for i := range text {
			text[i].Symbol *= spread
		}
		return Widened(each(size, func(i int) []core.Run {
			return []core.Run{{Symbol: uint64(i-1) * spread, Length: 1 + random.Uint64N(16)}}
		}), 0.25), text
	}},
	{"one run each, narrow bounds", func(size, runs int) ([][]core.RangeRun, []core.Run) {
		patterns := make([][]core.RangeRun, size)
		for i := range patterns {
			patterns[i] = []core.RangeRun{{Min: uint64(10*i + 1), Max: uint64(10*i + 3)}}
		}
		random, text := rand.New(rand.NewPCG(2, 4)), make([]core.Run, runs)
		for i := range text {
			text[i] = run(i%2, 1+random.IntN(10*size))
		}
		return patterns, text
	}},
	framed("the same last eight runs", 0, 8),
	framed("the same first eight runs", 8, 0),
	framed("120 shared runs on either side", 120, 120),
	{"6 to 12 runs of two-symbol text, ±20%", func(size, runs int) ([][]core.RangeRun, []core.Run) {
		random := rand.New(rand.NewPCG(2, 3))
		text := Text(random, runs, 2, 50)
		return Widened(Windows(random, text, size, 6, 12), 0.2), text
	}},
}
