package scan

import (
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/single"
)

// selectMatches applies the kind to a batch.
func (s *Scanner) selectMatches() {
	switch s.kind {
	case Overlapping:
		// Only a scanner that was resumed finds what it must not hand over.
		for s.batchAt < len(s.batch) && !rle.Precedes(s.last, s.batch[s.batchAt]) {
			s.batchAt++
		}
	case Earliest:
		s.selectEarliest()
	default:
		s.selectLeftmost()
	}
}

// take selects a match that is known to win over all so far, and that nothing bars.
func (s *Scanner) take(m rle.Match) {
	if s.kind == Earliest {
		s.chain.addFirm(Span{m.Pattern, m.Start, m.End - m.Start, 1})
	} else {
		s.chain.offer(m)
	}
}

// selectEarliest takes whatever ends first, which nothing later can undo.
func (s *Scanner) selectEarliest() {
	for _, stretch := range s.stretches {
		length, pattern := s.program.singles.Shortest(stretch.Symbol)
		for {
			start := max(s.chain.floor, stretch.Start)
			if start+length > stretch.End {
				break
			}
			m := rle.Match{Pattern: pattern, Start: start, End: start + length}
			if s.takeEarliest(m) {
				continue
			}
			if s.barred(m, s.chain.floor) {
				return
			}
			s.chain.addFirm(Span{pattern, start, length, (stretch.End - start) / length})
		}
	}
	for s.takeEarliest(rle.Match{End: rle.Unbounded}) {
	}
	s.stretchAt = len(s.stretches)
}

// takeEarliest takes the batch's next match that overlaps nothing taken, if it
// comes before limit and is not barred.
func (s *Scanner) takeEarliest(limit rle.Match) bool {
	batch, floor, at := s.batch, s.chain.floor, s.batchAt
	for at < len(batch) && batch[at].Start < floor {
		at++
	}
	if s.batchAt = at; at == len(batch) || !rle.Precedes(batch[at], limit) || s.barred(batch[at], floor) {
		return false
	}
	s.take(batch[at])
	return true
}

func (s *Scanner) selectLeftmost() {
	c := &s.chain
	stretches := s.stretches
	for _, m := range s.batch {
		for len(stretches) > 0 && (stretches[0].End < m.End || stretches[0].Start <= m.Start) {
			s.fill(stretches[0])
			stretches = stretches[1:]
		}
		c.offer(m)
	}
	for _, stretch := range stretches {
		s.fill(stretch)
	}
	s.batchAt, s.stretchAt = len(s.batch), len(s.stretches)
	c.settle(s.Horizon())
}

// fill covers what is free of a stretch with one-run patterns. The room at
// least halves with each span.
func (s *Scanner) fill(stretch single.Stretch) {
	for start := max(s.chain.end(), stretch.Start); start < stretch.End; {
		rung, length := s.program.singles.ladder.Best(stretch.Symbol, stretch.End-start)
		if length == 0 {
			return
		}
		span := Span{int(rung.Index), start, length, (stretch.End - start) / length}
		s.chain.spans = append(s.chain.spans, span)
		start = span.End()
	}
}
