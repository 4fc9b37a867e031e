package scan

import (
	"math"
	"sort"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

// This file makes a Scanner a matcher.Splitter: a search of a whole text, or of one piece.

// NewSearch returns a scanner for a whole text.
func (p *Program) NewSearch(t *text.Text) (matcher.Search, error) {
	s := p.acquireScanner()
	s.Input.Text = *t
	return s, nil
}

// Start takes the elements [from, to) as a text of their own.
func (s *Scanner) Start(from, to int) {
	s.startFinal(s.program.kind, from, to)
	s.Input.Origin = from
}

func (s *Scanner) startFinal(kind matcher.Kind, from, to int) {
	s.Reset(kind, 0)
	s.Input.At, s.Input.End, s.Final = from, to, true
}

// LeastPiece is the fewest elements that repay the overlap of two pieces, and adding up a count for each pattern.
func (s *Scanner) LeastPiece() int { return max(8*s.program.maxRuns, s.program.patterns/16) }

// StartPiece takes the text from the seam before a piece up to the next seam that there is.
func (s *Scanner) StartPiece(piece, pieces, size int, meter *pace.Meter) (bool, error) {
	var start seam
	if piece > 0 {
		var found bool
		if start, found = s.seamAfter(piece*size, size, meter); !found {
			return false, meter.Check()
		}
	}
	end := seam{leftEnd: s.Input.Text.Len()}
	for next := piece + 1; next < pieces; next++ {
		if err := meter.Check(); err != nil {
			return false, err
		}
		if own, found := s.seamAfter(next*size, size, meter); found {
			end = own
			break
		}
	}
	s.startFinal(s.program.kind, start.rightStart, end.leftEnd)
	s.resumeAfter(rle.Match{Start: math.MaxUint64, End: start.overlap})
	s.overlapAtEnd = end.overlap
	return true, nil
}

// NextPieceAt is the position at which the next piece starts.
func (s *Scanner) NextPieceAt() uint64 { return s.End() - s.overlapAtEnd }

// seam is where two pieces meet. The left one reads up to the element leftEnd,
// and the right one from rightStart. The matches that end in the overlap
// between them, of so many symbols, belong to the left.
type seam struct {
	rightStart, leftEnd int
	overlap             uint64
}

// boundary is the start of a maximal run.
type boundary struct {
	element  int
	position uint64
}

// boundariesTried is how many are tried for one that no match crosses.
const boundariesTried = 128

// seamAfter looks for a seam among the size elements from one on.
//
// For overlapping matches, an overlap of one pattern's worth of runs is enough.
// The other kinds depend on all that came before, except at a place that no
// match of any kind crosses.
func (s *Scanner) seamAfter(from, size int, meter *pace.Meter) (seam, bool) {
	reach := s.program.maxRuns
	if s.program.kind == matcher.Overlapping {
		found := boundaries(&s.Input.Text, from, from+size, reach)
		if len(found) < reach {
			return seam{}, false
		}
		return seam{from, found[reach-1].element, found[reach-1].position}, true
	}

	found := boundaries(&s.Input.Text, from, from+size, 2*reach+boundariesTried)
	if len(found) <= 2*reach {
		return seam{}, false
	}
	s.startFinal(matcher.Overlapping, from, found[len(found)-1].element)
	// Only these have every match that could cross them in view.
	found = found[reach : len(found)-reach]
	after := func(position uint64) int {
		return sort.Search(len(found), func(i int) bool { return found[i].position > position })
	}
	changes := make([]int, len(found)+1) // in the number of matches that cross
	err := s.eachBatch(meter, func(batch []rle.Match) {
		for _, m := range batch {
			changes[after(m.Start)]++
			changes[after(m.End-1)]--
		}
	})
	crossing := 0
	for i, b := range found {
		if crossing += changes[i]; crossing == 0 && err == nil {
			return seam{b.element, b.element, 0}, true
		}
	}
	return seam{}, false
}

// boundaries returns up to n among the elements [from, to). It leaves faults for the scan to report.
func boundaries(t *text.Text, from, to, n int) []boundary {
	var found []boundary
	var symbol, position uint64
	for element := from; element < to && len(found) < n; {
		run, next, err := t.At(element, to)
		if err != nil || run.Length > rle.MaxLength-position {
			break
		}
		if run.Length > 0 {
			if position > 0 && run.Symbol != symbol {
				found = append(found, boundary{element, position})
			}
			symbol, position = run.Symbol, position+run.Length
		}
		element = next
	}
	return found
}
