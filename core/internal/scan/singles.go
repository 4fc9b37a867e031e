package scan

import (
	"iter"
	"slices"

	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/single"
)

// singleEngine has the literals of one run. It reports stretches, not matches.
type singleEngine struct {
	*single.Set
	ladder *single.Ladder // for the leftmost kinds
}

func newSingleEngine(source *Source, kind Kind, meter *pace.Meter) *singleEngine {
	e := &singleEngine{Set: single.New(source.singles, source.singleIndexes, meter)}
	if kind.leftmost() {
		e.ladder = e.NewLadder(kind == LeftmostLongest, source.firstRuns, meter)
	}
	meter.Done += uint64(len(source.singles))
	return e
}

func (e *singleEngine) newSearch(s *Scanner) search { return singleSearch{s} }

func (e *singleEngine) indexes() iter.Seq2[uint32, uint32] { return placesOf(e.Indexes) }

func (e *singleEngine) pattern(place uint32, buffer *Pattern) Pattern {
	next, _ := slices.BinarySearch(e.First, place+1)
	buffer.Literal = append(buffer.Literal[:0], rle.Run{Symbol: e.Symbols.List()[next-1], Length: e.Lengths.Keys[place]})
	return Pattern{Literal: buffer.Literal}
}

func (e *singleEngine) bytes() int {
	if e.ladder != nil {
		return e.Bytes() + e.ladder.Bytes()
	}
	return e.Bytes()
}

type singleSearch struct{ *Scanner }

func (singleSearch) reset()                      {}
func (singleSearch) trim()                       {}
func (singleSearch) bars(rle.Match, uint64) bool { return false }
func (singleSearch) copyFrom(search)             {}
func (singleSearch) find(_, to int, _ bool) int  { return to }

func (s singleSearch) report(from, to int) {
	s.stretches = s.program.singles.Scan(s.stretches, &s.window, from, to)
}

// findThreat looks for a one-run match in the open run that a literal starting in the same run could displace.
func (s singleSearch) findThreat(first *threat, _ *pace.Meter) {
	e, c, w := s.program.singles, &s.chain, &s.window
	end, open := w.End(), w.N-1
	for i := len(c.spans) - 1; i >= c.firm && c.spans[i].Start >= w.Start(open); i-- {
		span := c.spans[i]
		rung, _ := e.ladder.Best(e.Symbols.Rank(w.Symbols[open]), span.Length)
		if unsafe := end - min(rung.Reach, end); span.End()-span.Length >= unsafe && max(span.Start, unsafe) < first.start {
			*first = threat{start: max(span.Start, unsafe)}
		}
	}
}

func placesOf(indexes []uint32) iter.Seq2[uint32, uint32] {
	return func(yield func(index, place uint32) bool) {
		for place, index := range indexes {
			if !yield(index, uint32(place)) {
				return
			}
		}
	}
}
