package scan

import (
	"iter"
	"slices"

	"github.com/rlematch/rlematch/core/internal/automaton"
	"github.com/rlematch/rlematch/core/internal/bounded"
	"github.com/rlematch/rlematch/core/internal/fingerprint"
	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/literal"
	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/sieve"
	"github.com/rlematch/rlematch/core/internal/text"
)

// literalEngine has the literals of several runs. The automaton can find them all. So can the fast path, in which
// the sieve has the short ones and the fingerprints the others. Either of those may be nil.
type literalEngine struct {
	set          *literal.Set
	automaton    *automaton.Automaton
	fingerprints *fingerprint.Engine
	sieve        *sieve.Engine
	templates    *kernel.MatchTemplates // for the sieve's patterns, if it has all
	packing      text.Packing           // on if the fast path reads words
}

// newLiteralEngine returns an engine without a fast path, and the ranks of the patterns that the kind can report.
func newLiteralEngine(source *Source, kind matcher.Kind, meter *pace.Meter) (*literalEngine, []uint32) {
	runs, done := len(source.literalRuns), meter.Done
	e := &literalEngine{set: literal.New(source.literalRuns, source.literalOffsets, source.literalIndexes, meter)}
	meter.Done = done + uint64(runs/3)
	var unselectable []bool
	use := automaton.Reporting
	if kind != matcher.Overlapping {
		use = automaton.Selecting + automaton.Use(rle.Bit(kind.Leftmost()))
		unselectable = e.set.Unselectable(func(index, prefix uint32) bool {
			return kind == matcher.Earliest || kind == matcher.LeftmostFirst && prefix < index
		}, meter)
	}
	e.automaton = automaton.New(e.set, unselectable, use, meter)
	meter.Done = done + uint64(runs)
	return e, slices.DeleteFunc(radix.Identity(e.set.Len()), func(rank uint32) bool { return unselectable != nil && unselectable[rank] })
}

// countByRuns returns how many of some patterns have up to each number of runs.
func (e *literalEngine) countByRuns(ranks []uint32) (withUpTo [sieve.MaxRuns + 1]int) {
	for _, rank := range ranks {
		for runs := len(e.set.At(rank)); runs <= sieve.MaxRuns; runs++ {
			withUpTo[runs]++
		}
	}
	return withUpTo
}

// addFastPath gives the sieve those of some patterns that have up to so many runs, and fingerprints the others.
func (e *literalEngine) addFastPath(ranks []uint32, sievedRuns int, mayPack bool, meter *pace.Meter) {
	var short, others []uint32
	for _, rank := range ranks {
		if len(e.set.At(rank)) <= sievedRuns {
			short = append(short, rank)
		} else {
			others = append(others, rank)
		}
	}
	if len(ranks) > 0 && mayPack {
		e.packing = e.set.Packing()
	}
	if len(short) > 0 {
		e.sieve = sieve.New(e.asRanges(short), short, e.packing, meter)
	}
	if len(others) > 0 {
		e.fingerprints = fingerprint.New(e.set, others, e.packing, meter)
	} else if len(short) > 0 {
		e.templates = new(kernel.MatchTemplates)
		for i, rank := range short {
			e.templates[i].Match = e.set.Records[rank].Match(0, e.set.Alphabet.Lengths)
		}
	}
}

// asRanges restates literals as range patterns that end in the same runs: the first and last run have no maximum.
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
	if e.fingerprints != nil {
		n += e.fingerprints.Bytes()
	}
	if e.sieve != nil {
		n += e.sieve.Bytes()
	}
	if e.templates != nil {
		n += rle.Bytes(e.templates[:])
	}
	return n
}
