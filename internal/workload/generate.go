package workload

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/rlematch/rlematch/core"
)

// Text returns maximal runs over so many symbols, with geometric lengths of the given mean.
func Text(random *rand.Rand, runs int, symbols uint64, meanRun float64) []core.Run {
	text, symbol := make([]core.Run, runs), uint64(0)
	for i := range text {
		symbol = (symbol + 1 + random.Uint64N(symbols-1)) % symbols
		text[i] = core.Run{Symbol: symbol, Length: 1 + uint64(random.ExpFloat64()/-math.Log1p(-1/meanRun))}
	}
	return text
}

// Windows cuts patterns of least to most runs from a text. Every second one
// has one length changed, so that it nearly matches.
func Windows(random *rand.Rand, text []core.Run, n, least, most int) [][]core.Run {
	patterns := make([][]core.Run, n)
	for i := range patterns {
		runs := least + random.IntN(most-least+1)
		patterns[i] = slices.Clone(text[random.IntN(len(text)-runs+1):][:runs])
		patterns[i][random.IntN(runs)].Length += uint64(i % 2)
	}
	return patterns
}

// Ranges is Windows with every length widened by a quarter.
func Ranges(random *rand.Rand, text []core.Run, n int) [][]core.RangeRun {
	var patterns [][]core.RangeRun
	for _, literal := range Windows(random, text, n, 4, 8) {
		bounds, _ := core.Widen(literal, 0.25) // the tolerance is valid, and so is a piece of a text
		patterns = append(patterns, bounds)
	}
	return patterns
}

// Generate returns the same workload for the same arguments.
func Generate(runs int, meanRun float64) Workload {
	random := rand.New(rand.NewPCG(uint64(runs), math.Float64bits(meanRun)))
	text := Text(random, runs, 16, meanRun)
	return Workload{fmt.Sprintf("mean-%g", meanRun), text, []Dictionary{
		{Name: "few", Literals: Windows(random, text, 100, 6, 12)},
		{Name: "many", Literals: Windows(random, text, 10_000, 6, 12)},
		{Name: "short", Literals: Windows(random, text, 100, 2, 4)},
		{Name: "ranges", Ranges: Ranges(random, text, 100)},
	}}
}
