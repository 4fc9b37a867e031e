package core_test

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/core/internal/kernel"
)

var summaries = []core.Summary{core.SummaryCount, core.SummaryTotal, core.SummaryLongest, core.SummaryFirst, core.SummaryLast}

// summariesOf returns each summary of one text's matches, with a value for each pattern.
func summariesOf(matches []core.Match, patterns int) map[core.Summary][]int64 {
	count, total, longest := make([]int64, patterns), make([]int64, patterns), make([]int64, patterns)
	first, last := slices.Repeat([]int64{-1}, patterns), slices.Repeat([]int64{-1}, patterns)
	for _, m := range slices.SortedFunc(slices.Values(matches), func(a, b core.Match) int { return cmp.Compare(a.Start, b.Start) }) {
		p, start, end := m.Pattern, int64(m.Start), int64(m.End)
		if count[p]++; count[p] == 1 {
			first[p] = start
		}
		total[p] += max(end-max(start, last[p]), 0)
		longest[p], last[p] = max(longest[p], end-start), max(last[p], end)
	}
	return map[core.Summary][]int64{
		core.SummaryCount: count, core.SummaryTotal: total, core.SummaryLongest: longest, core.SummaryFirst: first, core.SummaryLast: last,
	}
}

// checkSummaries holds the counts and every summary of some texts to their matches.
func (d *dice) checkSummaries(t *testing.T, dictionary *core.Dictionary, text core.Text, offsets []int, matches [][]core.Match, about ...any) {
	t.Helper()
	want, threads := map[core.Summary][]int64{}, core.WithThreads(pick(d, 1, 1, 3))
	for _, own := range matches {
		for summary, row := range summariesOf(own, dictionary.Len()) {
			want[summary] = append(want[summary], row...)
		}
	}
	for _, summary := range summaries {
		got := slices.Repeat([]int64{9}, len(want[summary]))
		check(t, dictionary.SummarizeMany(background, text, offsets, summary, got, threads))
		same(t, got, want[summary], "summary", summary, about)
	}
	counts := slices.Repeat([]uint64{9}, len(matches)*dictionary.Len())
	check(t, dictionary.CountMany(background, text, offsets, counts, threads))
	for i, own := range matches {
		same(t, counts[i*dictionary.Len():][:dictionary.Len()], countsOf(own, dictionary.Len()), "text", i, about)
	}
}

func TestSummariesDoNotListTheMatchesInALongRun(t *testing.T) {
	text := core.FromRuns([]core.Run{{Symbol: 'b', Length: 7}, {Symbol: 'a', Length: 1e15 + 2}, {Symbol: 'b', Length: 1}})
	for kind, want := range map[core.Kind][]int64{
		core.Overlapping:   {1e15 - 2, 1e15 + 2, 5, 7, 1e15 + 9},
		core.LeftmostFirst: {2e14, 1e15, 5, 7, 1e15 + 7},
	} {
		d, got := compile(t, literals("aaaaa"), core.WithKind(kind)), make([]int64, len(summaries))
		for i, summary := range summaries {
			check(t, d.SummarizeMany(background, text, []int{0, 3}, summary, got[i:]))
		}
		same(t, got, want, kind)
	}
}

func TestFaultySummariesAreRefused(t *testing.T) {
	d, text := compile(t, literals("a", "b")), core.FromBytes([]byte("ab"))
	wantError(t, d.SummarizeMany(background, text, []int{0, 2}, -1, make([]int64, 2)), core.ErrInvalidArgument, "no summary -1")
	wantError(t, d.SummarizeMany(background, text, []int{0, 2}, core.SummaryLast, make([]int64, 1)), core.ErrInvalidArgument, "room for 1")
}

// A grid with time first is read as bits, in blocks that begin anywhere in a line.
func TestPeriodsOfAGridAreThoseOfItsLines(t *testing.T) {
	core.UseTinyPieces(t)
	t.Cleanup(func() { kernel.InUse = kernel.Available })
	for seed := range rounds(150) {
		d := newDice(seed)
		d.varyRuleEngine(t)
		outer, length, stride := pick(d, 1, 1, 2), pick(d, 15, 16, 64, 70, 200), pick(d, 16, 17, 64, 100)
		if seed%50 == 0 {
			core.VaryRuleEngine(t, 1<<14, 32, 128)
			outer, length, stride = 1, 33, 2100 // more lines than a tile has
		}
		array, lines, offsets := make([]float64, outer*length*stride), []float64(nil), []int{d.IntN(2)}
		for i := range array {
			if array[i] = pick(d, 0, 1, 2, 1, math.NaN()); i >= stride && d.IntN(3) > 0 {
				array[i] = array[i-stride]
			}
		}
		for line := range outer * stride {
			if cut := d.IntN(2 * length); cut > 0 && cut < length {
				offsets = append(offsets, len(lines)+cut)
			}
			for step := range length {
				lines = append(lines, array[(line/stride*length+step)*stride+line%stride])
			}
			if seed%4 > 0 || d.IntN(9) == 0 {
				offsets = append(offsets, len(lines))
			}
		}
		sources := []string{pick(d, "[>0]", "[<1]{3,}", "[>=1]{2,5}", "null", d.rule(d.IntN(5)).Write(1))}
		for range pick(d, 0, 0, 2) {
			sources = append(sources, pick(d, "[>0]{2,} lasting {,4}", d.rule(-1).Write(1)))
		}
		column := core.FloatsOf(array)
		if d.IntN(2) == 0 {
			singles := make([]float32, len(array))
			for i, value := range array {
				singles[i] = float32(value)
			}
			column = core.FloatsOf(singles)
		}
		dictionary, grid := must(compileRules(sources, ruleSymbols)), core.FromDenseAxis(column, length, stride)
		if d.IntN(4) == 0 {
			grid, lines = core.Concat(core.FromDense(core.FloatsOf([]float64{1, 1})), grid), append([]float64{1, 1}, lines...)
		}
		want := must(dictionary.FindMany(background, core.FromDense(core.FloatsOf(lines)), offsets))
		for i, got := range must(dictionary.FindMany(background, grid, offsets, core.WithThreads(pick(d, 1, 2)))) {
			same(t, got, want[i], "seed", seed, "text", i, sources)
		}
		d.checkSummaries(t, dictionary, grid, offsets, want, "seed", seed, sources)
	}
}
