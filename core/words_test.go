package core_test

import (
	"slices"
	"testing"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/oracle"
	"github.com/rlematch/rlematch/core/internal/scan"
)

// These texts fill several blocks of words, and are too long to decode. The automaton, which never sees a word, has the answers.
func TestLongTextsWithRunsThatFitNoWord(t *testing.T) {
	defer func() { kernel.InUse = kernel.Available }()
	const longest = kernel.LongestWord
	matches := 0
	for seed := range rounds(240) {
		kernel.InUse = kernel.Level(seed) % (kernel.Available + 1)
		d := newDice(seed)
		base := pick[uint64](d, 0, 0, 1000, 1<<64-2)
		d.symbols, d.longest = []uint64{base, base + 1, base + 255}, pick[uint64](d, 3, 40, 4000)
		text, odd := d.runs(7000), []int{d.IntN(6990)}
		for range pick(d, 0, 1, 6) {
			at := d.IntN(6990)
			odd = append(odd, at)
			if d.IntN(3) > 0 {
				text[at].Length = pick[uint64](d, longest-2, longest-1, longest, longest+1, longest+2, 1<<32+1)
			} else {
				text[at].Symbol += pick[uint64](d, 256, 1<<32)
			}
		}
		var patterns []oracle.Pattern
		for range pick(d, 1, 4, 12, 150) {
			first := max(pick(d, d.IntN(6990), pick(d, odd...))-d.IntN(4), 0)
			runs := slices.Clone(text[first : first+2+d.IntN(pick(d, 3, 7))])
			for i := range runs {
				runs[i] = core.Run{Symbol: base + (runs[i].Symbol-base)%256, Length: min(runs[i].Length, longest-1+uint64(seed%8/7))}
			}
			patterns = append(patterns, oracle.Pattern{Literal: runs})
		}
		kind := core.WithKind(pick(d, kinds...))
		want, dictionary := find(compile(t, patterns, kind, forced(scan.AutomatonOnly)), text), compile(t, patterns, kind, pick(d, engines...).option)
		matches += len(want)

		var symbols, lengths, ends []uint64
		for i, run := range text {
			symbols, lengths, ends = append(symbols, run.Symbol), append(lengths, run.Length), append(ends, run.Length)
			if i > 0 {
				ends[i] += ends[i-1]
			}
		}
		for _, layout := range []core.Text{core.FromRuns(text), core.FromColumns(d.column(symbols), d.column(lengths)), core.FromRunEnds(d.column(symbols), d.column(ends))} {
			same(t, must(dictionary.FindAll(background, layout)), want, "seed", seed)
		}

		var got []core.Match
		s, some := dictionary.NewStream(), make([]core.Match, pick(d, 1, 50))
		for chunk := range slices.Chunk(d.fray(text), pick(d, 60, 2500, 9000)) {
			check(t, s.Feed(chunk))
			got = append(got, some[:s.Poll(some)]...)
			s = pick(d, s, s, s.Clone(), must(dictionary.Resume(s.Snapshot())))
		}
		s.Finish()
		same(t, append(got, drain(s)...), want, "seed", seed)
	}
	if matches < rounds(240) {
		t.Fatalf("only %d matches", matches)
	}
}
