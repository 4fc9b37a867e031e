package workload

import (
	"math/rand/v2"
	"slices"

	"github.com/rlematch/rlematch/core"
)

// Family makes inputs of any size that are hard on some part of the matcher.
type Family struct {
	Name string
	// Size is the greatest that the scaling benchmark uses.
	Size int
	// Make returns a dictionary of that size and a text of at least so many runs.
	Make func(size, runs int) (patterns [][]core.Run, text []core.Run)
}

func run(symbol, length int) core.Run {
	return core.Run{Symbol: uint64(symbol), Length: uint64(length)}
}

func repeat(period []core.Run, runs int) []core.Run {
	return slices.Repeat(period, (runs+len(period)-1)/len(period))
}

func each(n int, pattern func(i int) []core.Run) [][]core.Run {
	patterns := make([][]core.Run, n)
	for i := range patterns {
		patterns[i] = pattern(i + 1)
	}
	return patterns
}

// The families.
var (
	Ordinary = Family{"ordinary text", 100_000, func(size, runs int) ([][]core.Run, []core.Run) {
		random := rand.New(rand.NewPCG(1, 1))
		text := Text(random, runs, 16, 8)
		return Windows(random, text, size, 6, 12), text
	}}

	LateFailure = Family{"a^i b c, failing late", 100_000, func(size, runs int) ([][]core.Run, []core.Run) {
		patterns := each(size, func(i int) []core.Run { return []core.Run{run('a', i), run('b', 1), run('c', 1)} })
		return patterns, repeat([]core.Run{run('a', size), run('b', 1), run('d', 1)}, runs)
	}}

	LastRunTooShort = Family{"last runs just too long", 100_000, func(size, runs int) ([][]core.Run, []core.Run) {
		shared := []core.Run{run('a', 2), run('b', 3), run('c', 4)}
		patterns := each(size, func(i int) []core.Run { return append(shared[:3:3], run('d', 1000+i)) })
		return patterns, repeat(append(shared, run('d', 1000)), runs)
	}}

	// Its size is the runs of all patterns, about; the chain is the root of that deep.
	SuffixChains = Family{"chains of suffixes", 2_000_000, func(size, runs int) ([][]core.Run, []core.Run) {
		period, depth := []core.Run{run('a', 1000), run('b', 1000)}, 1
		for depth*(depth+2) < size {
			depth++
		}
		patterns := each(depth, func(i int) []core.Run { return append(slices.Repeat(period, i), run('a', 1001)) })
		return patterns, repeat(period, runs)
	}}

	// The patterns differ from the text at the start, in the middle and before
	// the widest fingerprint, so one of them fails late in whichever order runs are compared.
	Periodic = Family{"periodic text, failing far", 10_000, func(size, runs int) ([][]core.Run, []core.Run) {
		period := []core.Run{run('a', 2), run('b', 2)}
		var patterns [][]core.Run
		for phase := range period {
			for _, wrong := range []int{1, size / 2, size - 20} {
				pattern := repeat(period, size+1)[phase:][:size]
				pattern[wrong].Length++
				patterns = append(patterns, pattern)
			}
		}
		return patterns, repeat(period, runs)
	}}

	OneLongPattern = Family{"one long pattern", 1_000_000, func(size, runs int) ([][]core.Run, []core.Run) {
		pattern := Text(rand.New(rand.NewPCG(1, 2)), size, 16, 8)
		return [][]core.Run{pattern}, repeat(append(pattern[:size:size], run(99, 1)), runs)
	}}

	// The text is drawn like the patterns but apart from them, so that matches do not grow with the size.
	ManyPatterns = Family{"many patterns", 1_000_000, func(size, runs int) ([][]core.Run, []core.Run) {
		random := rand.New(rand.NewPCG(1, 3))
		return Windows(random, Text(random, 10*size, 16, 8), size, 6, 12), Text(random, runs, 16, 8)
	}}

	ManySymbols = Family{"many symbols", 1_000_000, func(size, runs int) ([][]core.Run, []core.Run) {
		random := rand.New(rand.NewPCG(1, 4))
		symbol := func(i int) core.Run { return core.Run{Symbol: uint64(i) * 0x9E3779B97F4A7C15, Length: 2} }
		patterns := each(size/4, func(i int) []core.Run {
			return []core.Run{symbol(4 * i), symbol(4*i + 1), symbol(4*i + 2), symbol(4*i + 3)}
		})
		text := Text(random, runs, uint64(size), 1)
		for i := range text {
			text[i] = symbol(int(text[i].Symbol))
		}
		return patterns, text
	}}

	// Its text is one run in pieces, to be fed one at a time.
	GrowingRun = Family{"one run, a symbol at a time", 100_000, func(size, runs int) ([][]core.Run, []core.Run) {
		patterns := each(size, func(i int) []core.Run { return []core.Run{run('b', 1), run('a', i*max(runs/size, 1))} })
		return patterns, append([]core.Run{run('b', 1)}, repeat([]core.Run{run('a', 1)}, runs)...)
	}}
)

// Families lists them all.
var Families = []Family{Ordinary, LateFailure, LastRunTooShort, SuffixChains, Periodic, OneLongPattern, ManyPatterns, ManySymbols, GrowingRun}
