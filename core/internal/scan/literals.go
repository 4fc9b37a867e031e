package scan

import (
	"iter"
	"slices"

	"github.com/rlematch/rlematch/core/internal/automaton"
	"github.com/rlematch/rlematch/core/internal/bounded"
	"github.com/rlematch/rlematch/core/internal/fingerprint"
	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/literal"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/sieve"
	"github.com/rlematch/rlematch/core/internal/text"
)

// Patterns of up to briefRuns have too little inside to fingerprint well.
// From sieveWorthy of them on, they flood, and the sieve's fixed cost pays.
const briefRuns, sieveWorthy = 3, 8

// literalEngine has the literals of several runs. The automaton finds them all,
// and so do the fast path's two parts together, either of which may be nil.
type literalEngine struct {
	set       *literal.Set
	automaton *automaton.Automaton
	prints    *fingerprint.Engine
	brief     *sieve.Engine
	shapes    *kernel.Shapes // of the brief ones, if there are no others
	packing   text.Packing   // on if the fast path reads words
}

func newLiteralEngine(source *Source, kind Kind, deterministic bool, tuning *Tuning, meter *pace.Meter) *literalEngine {
	runs, done := len(source.literalRuns), meter.Done
	e := &literalEngine{set: literal.New(source.literalRuns, source.literalOffsets, source.literalIndexes, meter)}
	meter.Done = done + uint64(runs/3)
	var lost []bool
	use := automaton.Reporting
	if kind != Overlapping {
		use = automaton.Selecting + automaton.Use(rle.Bit(kind.leftmost()))
		lost = e.set.Losers(func(index, prefix uint32) bool { return kind == Earliest || kind == LeftmostFirst && prefix < index }, meter)
	}
	e.automaton = automaton.New(e.set, lost, use, meter)
	meter.Done = done + uint64(runs-runs/6)

	brief, others := e.shareOut(lost, tuning.Engine, deterministic)
	if len(brief)+len(others) > 0 && !tuning.Unpacked {
		e.packing = e.set.Packing()
	}
	if len(brief) > 0 {
		e.brief = sieve.New(e.asRanges(brief), brief, e.packing, meter)
	}
	if len(others) > 0 {
		e.prints = fingerprint.New(e.set, others, e.packing, meter)
	} else if len(brief) > 0 {
		e.shapes = new(kernel.Shapes)
		for i, rank := range brief {
			e.shapes[i].Match = e.set.Records[rank].Match(0, e.set.Alphabet.Lengths)
		}
	}
	// Only tiny patterns that share no symbols get here; the automaton is enough for them.
	if e.bytes() > BytesPerRun*runs+FixedBytes && tuning.Engine == Automatic {
		*e = literalEngine{set: e.set, automaton: e.automaton}
	}
	meter.Done = done + uint64(runs)
	return e
}

// shareOut says which ranks go to the sieve and which to fingerprints. If it
// gives none to either, the automaton works alone.
func (e *literalEngine) shareOut(lost []bool, engine Engine, deterministic bool) (brief, others []uint32) {
	all := slices.DeleteFunc(radix.Identity(e.set.Len()), func(rank uint32) bool { return lost != nil && lost[rank] })
	var upTo [sieve.MaxRuns + 1]int
	for _, rank := range all {
		for runs := len(e.set.At(rank)); runs <= sieve.MaxRuns; runs++ {
			upTo[runs]++
		}
	}
	limit := 0
	switch {
	case engine == AutomatonOnly:
		return nil, nil
	case deterministic && upTo[sieve.MaxRuns] == len(all) && len(all) <= sieve.MaxPatterns:
		return all, nil
	case deterministic:
		return nil, nil
	case engine == SieveFirst || engine == Automatic && upTo[briefRuns] >= sieveWorthy:
		for limit = sieve.CheapRuns; upTo[limit] > sieve.MaxPatterns; {
			limit--
		}
	}
	for _, rank := range all {
		if len(e.set.At(rank)) <= limit {
			brief = append(brief, rank)
		} else {
			others = append(others, rank)
		}
	}
	return brief, others
}

// asRanges restates literals as bounds on the runs that they end in.
func (e *literalEngine) asRanges(ranks []uint32) *bounded.Patterns {
	var patterns bounded.Builder
	for _, rank := range ranks {
		var bounds []rle.RangeRun
		for _, run := range e.set.AppendRuns(nil, rank) {
			bounds = append(bounds, rle.RangeRun{Symbol: run.Symbol, Min: run.Length, Max: run.Length})
		}
		bounds[0].Max, bounds[len(bounds)-1].Max = rle.Unbounded, rle.Unbounded
		patterns.Add(bounds)
	}
	return &patterns.Patterns
}

func (e *literalEngine) indexes() iter.Seq2[uint32, uint32] {
	return func(yield func(index, rank uint32) bool) {
		for rank, record := range e.set.Records {
			if !yield(record.Index, uint32(rank)) {
				return
			}
		}
	}
}

func (e *literalEngine) pattern(rank uint32, buffer *Pattern) Pattern {
	buffer.Literal = e.set.AppendRuns(buffer.Literal[:0], rank)
	return Pattern{Literal: buffer.Literal}
}

func (e *literalEngine) bytes() int {
	n := e.set.Bytes() + e.automaton.Bytes()
	if e.prints != nil {
		n += e.prints.Bytes()
	}
	if e.brief != nil {
		n += e.brief.Bytes()
	}
	if e.shapes != nil {
		n += rle.Bytes(e.shapes[:])
	}
	return n
}
