package core_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/oracle"
)

// trial is one random dictionary and text, with the right answer.
type trial struct {
	*dice
	patterns   []oracle.Pattern
	kind       core.Kind
	engine     engine
	dictionary *core.Dictionary
	text       []core.Run
	want       []core.Match
	seed       int
}

func (c *trial) String() string {
	return fmt.Sprintf("seed %d, %v, %s\npatterns %v\ntext %v", c.seed, c.kind, c.engine.name, c.patterns, c.text)
}

func eachTrial(t *testing.T, n int, test func(c *trial)) {
	matches := 0
	defer func() { kernel.InUse = kernel.Available }()
	for seed := range rounds(n) {
		kernel.InUse = kernel.Level(seed) % (kernel.Available + 1)
		d := newDice(seed)
		text := d.runs(pick(d, 0, 1, 3, 10, 10, 30, 30, 100, 100, 700, 1300) / int(1+d.longest/8))
		c := &trial{dice: d, seed: seed, patterns: d.patterns(text), kind: pick(d, kinds...), engine: pick(d, engines...)}
		c.dictionary = compile(t, c.patterns, core.WithKind(c.kind), c.engine.option)
		c.text, c.want = d.fray(text), oracle.Find(c.patterns, text, c.kind.String())
		matches += len(c.want)
		test(c)
	}
	if matches < rounds(n) {
		t.Fatalf("the trials had only %d matches", matches)
	}
}

func TestWholeTextsAgreeWithTheOracle(t *testing.T) {
	core.UseTinyPieces(t)
	eachTrial(t, 2500, func(c *trial) {
		threads := core.WithThreads(pick(c.dice, 1, 1, 2, 5))
		same(t, must(c.dictionary.FindAll(background, c.layout(c.text), threads)), c.want, c)

		var read []core.Match
		cursor, some := must(c.dictionary.NewCursor(c.layout(c.text))), make([]core.Match, pick(c.dice, 1, 7, 500))
		for n := 1; n > 0; read = append(read, some[:n]...) {
			n = must(cursor.Read(background, some))
		}
		same(t, read, c.want, c)

		counts := make([]uint64, len(c.patterns))
		for _, m := range c.want {
			counts[m.Pattern]++
		}
		same(t, must(c.dictionary.Count(background, c.layout(c.text), threads)), counts, c)

		if got := must(c.dictionary.Contains(background, c.layout(c.text), threads)); got != (len(c.want) > 0) {
			t.Fatalf("Contains is %v\n%v", got, c)
		}
	})
}

func TestStreamsAgreeWithTheOracle(t *testing.T) {
	eachTrial(t, 3000, func(c *trial) {
		saved := must(c.dictionary.MarshalBinary())
		other := must(core.Load(background, saved, pick(c.dice, engines...).option))
		s, rarity := c.dictionary.NewStream(), pick(c.dice, 6, 40)
		var got []core.Match
		meddle := func() {
			switch c.IntN(rarity) {
			case 0:
				s = must(pick(c.dice, other, c.dictionary).Resume(s.Snapshot()))
			case 1:
				original := s
				s = s.Clone()
				original.Reset()
				same(t, original.Snapshot(), original.Clone().Snapshot(), c)
				same(t, original.Snapshot(), c.dictionary.NewStream().Snapshot(), c)
			case 2:
				must(s.Ready(background, c.IntN(9)))
			case 3:
				got = append(got, drain(s.Clone())...)
				check(t, s.Skip(background))
			case 5:
				ended := s.Clone()
				ended.Finish()
				same(t, peek(s), drain(ended), c)
			case 4:
				bad := append(c.runs(pick(c.dice, 0, 5, 600)), core.Run{Length: core.MaxLength}, core.Run{Length: 1})
				if s.Feed(bad) == nil {
					t.Fatalf("took a chunk that is too long\n%v", c)
				}
			}
		}
		for _, chunk := range c.chunks(c.text) {
			chunk = slices.Clone(chunk)
			check(t, s.FeedText(background, c.layout(chunk)))
			clear(chunk)
			meddle()
			some := make([]core.Match, pick(c.dice, 0, 1, 5, 4000))
			got = append(got, some[:s.Poll(some)]...)
			meddle()
		}
		s.Finish()
		meddle()
		same(t, append(got, drain(s)...), c.want, c)
	})
}

func TestSnapshotsDoNotDependOnTheEngine(t *testing.T) {
	eachTrial(t, 800, func(c *trial) {
		a := c.dictionary.NewStream()
		b := compile(t, c.patterns, core.WithKind(c.kind), pick(c.dice, engines...).option).NewStream()
		for i, chunk := range c.chunks(c.text) {
			some := make([]core.Match, pick(c.dice, 0, 1, 5, 400))
			for _, s := range []*core.Stream{a, b} {
				check(t, s.Feed(chunk))
				s.Poll(some)
			}
			if i < 20 {
				same(t, a.Snapshot(), b.Snapshot(), "after chunk", i, c)
			}
		}
	})
}

func TestManyTextsAgreeWithTheOracle(t *testing.T) {
	core.UseTinyPieces(t)
	eachTrial(t, 400, func(c *trial) {
		chunks, offsets := c.chunks(c.text), []int{0}
		for _, chunk := range chunks {
			offsets = append(offsets, offsets[len(offsets)-1]+len(chunk))
		}
		threads := core.WithThreads(pick(c.dice, 1, 3))
		got := must(c.dictionary.FindMany(background, core.FromRuns(c.text), offsets, threads))
		if len(got) != len(chunks) {
			t.Fatalf("%d results for %d texts", len(got), len(chunks))
		}
		for i, chunk := range chunks[:min(len(chunks), 40)] {
			same(t, got[i], oracle.Find(c.patterns, chunk, c.kind.String()), "text", i, c)
		}
		c.checkSummaries(t, c.dictionary, core.FromRuns(c.text), offsets, got, c)
	})
}

func TestReplacingAgreesWithTheOracle(t *testing.T) {
	core.UseTinyPieces(t)
	eachTrial(t, 1200, func(c *trial) {
		if c.kind == core.Overlapping {
			return
		}
		replacements := make([][]core.Run, len(c.patterns))
		for i := range replacements {
			replacements[i] = c.fray(c.runs(c.IntN(4)))
		}
		want := oracle.Replace(c.text, c.want, replacements)
		same(t, must(c.dictionary.Replace(background, c.layout(c.text), replacements, core.WithThreads(pick(c.dice, 1, 3)))), want, c)

		r := must(c.dictionary.NewReplacer(replacements))
		var got []core.Run
		for _, chunk := range c.chunks(c.text) {
			got = append(got, must(r.Feed(background, c.layout(chunk)))...)
		}
		same(t, oracle.Encode(oracle.Decode(append(got, must(r.Finish(background))...))), want, c)
	})
}

// Patterns of several runs match in a stretched text just where they did before.
func TestStretchingEveryLengthMovesNothing(t *testing.T) {
	const factor = 1_000_000_007_000
	stretch := func(runs []core.Run) (stretched []core.Run) {
		for _, run := range runs {
			stretched = append(stretched, core.Run{Symbol: run.Symbol, Length: run.Length * factor})
		}
		return stretched
	}
	eachTrial(t, 800, func(c *trial) {
		var patterns []oracle.Pattern
		for _, pattern := range c.patterns {
			if len(pattern.Literal) == 1 && c.kind == core.Overlapping {
				return
			}
			bounds := slices.Clone(pattern.Range)
			for i := range bounds {
				bounds[i].Min, bounds[i].Max = bounds[i].Min*factor, min(bounds[i].Max, 1<<20)*factor
			}
			patterns = append(patterns, oracle.Pattern{Literal: stretch(pattern.Literal), Range: bounds})
		}
		for i := range c.want {
			c.want[i].Start, c.want[i].End = c.want[i].Start*factor, c.want[i].End*factor
		}
		same(t, find(compile(t, patterns, core.WithKind(c.kind), c.engine.option), stretch(c.text)), c.want, c)
	})
}

// A match is due once every way of going on with the text agrees up to it.
func TestStreamsHandOverEachMatchAsSoonAsItIsCertain(t *testing.T) {
	for seed := range rounds(1200) {
		d := newDice(seed)
		d.symbols, d.longest = []uint64{'a', 'b'}, 2
		text := d.runs(1 + d.IntN(5))
		patterns, ranges := make([]oracle.Pattern, 1+d.IntN(4)), d.IntN(2) == 0
		for i := range patterns {
			patterns[i] = d.pattern(text, 1, 3, ranges && d.IntN(2) == 0)
		}
		kind := pick(d, kinds...)
		s := compile(t, patterns, core.WithKind(kind), pick(d, engines...).option).NewStream()
		var got []core.Match
		for _, symbol := range oracle.Decode(text) {
			check(t, s.Feed([]core.Run{{Symbol: symbol, Length: 1}}))
			got = append(got, drain(s)...)
		}
		same(t, got, certain(patterns, text, kind, 3), "seed", seed, kind, patterns, text)
	}
}

func certain(patterns []oracle.Pattern, text []core.Run, kind core.Kind, moreRuns int) []core.Match {
	agreed := oracle.Find(patterns, text, kind.String())
	for choice := 0; choice < 9 && moreRuns > 0 && len(agreed) > 0; choice++ {
		longer := append(slices.Clone(text), core.Run{Symbol: uint64('a' + choice%3), Length: uint64(1 + choice/3)})
		other, n := certain(patterns, longer, kind, moreRuns-1), 0
		for n < min(len(agreed), len(other)) && agreed[n] == other[n] {
			n++
		}
		agreed = agreed[:n]
	}
	return agreed
}

func TestLargeLeftmostStreamsHoldBackNoMoreThanTheirRivalsNeed(t *testing.T) {
	for seed := range rounds(80) {
		d := newDice(seed)
		d.symbols, d.longest = d.symbols[:2], pick[uint64](d, 2, 3, 6)
		text, ranges := d.runs(12), d.IntN(3)
		patterns := make([]oracle.Pattern, pick(d, 12, 40, 90))
		for i := range patterns {
			patterns[i] = d.pattern(text, pick(d, 2, 3), 7, d.IntN(2) < ranges)
		}
		kind := pick(d, core.LeftmostFirst, core.LeftmostLongest)
		s, decoded, got := compile(t, patterns, core.WithKind(kind), pick(d, engines...).option).NewStream(), oracle.Decode(text), []core.Match(nil)
		for fed := 0; fed < len(decoded); {
			n := min(1+d.IntN(6), len(decoded)-fed)
			check(t, s.Feed(oracle.Encode(decoded[fed:fed+n])))
			got, fed = append(got, drain(s)...), fed+n
			sofar := oracle.Encode(decoded[:fed])
			same(t, got, unthreatened(patterns, sofar, kind), "seed", seed, kind, sofar)
		}
	}
}

// unthreatened is the matches that survive the completion of every pattern that the text's end has begun.
func unthreatened(patterns []oracle.Pattern, text []core.Run, kind core.Kind) []core.Match {
	agreed, open := oracle.Find(patterns, text, kind.String()), len(text)-1
	agree := func(more ...core.Run) {
		other, n := oracle.Find(patterns, slices.Concat(text, more), kind.String()), 0
		for n < min(len(agreed), len(other)) && agreed[n] == other[n] {
			n++
		}
		agreed = agreed[:n]
	}
	agree(core.Run{Symbol: text[open].Symbol, Length: 1})
	agree(core.Run{Symbol: text[open].Symbol, Length: 30})
	for _, pattern := range patterns {
		bounds := slices.Clone(pattern.Range)
		for _, run := range pattern.Literal {
			bounds = append(bounds, core.RangeRun{Symbol: run.Symbol, Min: run.Length, Max: run.Length})
		}
		if pattern.Literal != nil {
			bounds[0].Max = core.Unbounded
		}
		for closed := range min(len(bounds), len(text)) {
			begun := bounds[closed].Any || bounds[closed].Symbol == text[open].Symbol
			for i, run := range text[open-closed : open] {
				begun = begun && bounds[i].Accepts(run.Symbol, run.Length)
			}
			if !begun || text[open].Length > bounds[closed].Max {
				continue
			}
			more := []core.Run{{Symbol: text[open].Symbol, Length: max(bounds[closed].Min, text[open].Length) - text[open].Length}}
			for i, bound := range bounds[closed+1:] {
				more = append(more, core.Run{Symbol: bound.Symbol, Length: bound.Min})
				if bound.Any {
					more[i+1].Symbol = 77 + uint64(i)
				}
			}
			agree(more...)
		}
	}
	return agreed
}
