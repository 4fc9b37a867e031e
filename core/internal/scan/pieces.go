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

// Start begins a search of the elements [from, to), as if they were the whole text.
func (s *Scanner) Start(from, to int) {
	s.startFinal(s.program.kind, from, to)
	s.Input.Origin = from
}

// startFinal resets the scanner to read the elements [from, to), after which no input follows.
func (s *Scanner) startFinal(kind matcher.Kind, from, to int) {
	s.Reset(kind, 0)
	s.Input.At, s.Input.End, s.Final = from, to, true
}

// LeastPiece is large enough to outweigh reading the overlap of two pieces twice, and adding up a count for each
// pattern.
func (s *Scanner) LeastPiece() int { return max(8*s.program.maxRuns, s.program.patterns/16) }

// StartPiece takes the text from the piece's split point up to that of the next piece that has one.
func (s *Scanner) StartPiece(piece, pieces, size int, meter *pace.Meter) (bool, error) {
	var start splitPoint
	if piece > 0 {
		var found bool
		if start, found = s.splitPointAfter(piece*size, size, meter); !found {
			return false, meter.Check()
		}
	}
	end := splitPoint{leftEnd: s.Input.Text.Len()}
	for next := piece + 1; next < pieces; next++ {
		if err := meter.Check(); err != nil {
			return false, err
		}
		if own, found := s.splitPointAfter(next*size, size, meter); found {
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

// splitPoint is where two pieces meet. The left one reads up to the element leftEnd, and the right one from
// rightStart. Both read the overlap between those, which has so many symbols. Matches that end in it belong to the
// left.
type splitPoint struct {
	rightStart, leftEnd int
	overlap             uint64
}

// boundary is the start of a maximal run.
type boundary struct {
	element  int
	position uint64
}

// boundariesTried is how many boundaries are examined in looking for one that no match crosses.
const boundariesTried = 128

// splitPointAfter looks for a split point among the elements [from, from+size).
//
// For overlapping matches, an overlap of as many runs as the longest pattern is enough. What the other kinds
// select depends on all that came before, except at a boundary that no occurrence of any pattern crosses.
func (s *Scanner) splitPointAfter(from, size int, meter *pace.Meter) (splitPoint, bool) {
	maxRuns := s.program.maxRuns
	if s.program.kind == matcher.Overlapping {
		found := boundaries(&s.Input.Text, from, from+size, maxRuns)
		if len(found) < maxRuns {
			return splitPoint{}, false
		}
		return splitPoint{from, found[maxRuns-1].element, found[maxRuns-1].position}, true
	}

	found := boundaries(&s.Input.Text, from, from+size, 2*maxRuns+boundariesTried)
	if len(found) <= 2*maxRuns {
		return splitPoint{}, false
	}
	s.startFinal(matcher.Overlapping, from, found[len(found)-1].element)
	// A match that crosses a boundary nearer to either end may reach outside the elements that are scanned here.
	found = found[maxRuns : len(found)-maxRuns]
	after := func(position uint64) int {
		return sort.Search(len(found), func(i int) bool { return found[i].position > position })
	}
	changes := make([]int, len(found)+1) // at each boundary, the change in the number of matches that cross
	err := s.eachBatch(meter, func(batch []rle.Match) {
		for _, m := range batch {
			changes[after(m.Start)]++
			changes[after(m.End-1)]--
		}
	})
	crossing := 0
	for i, b := range found {
		if crossing += changes[i]; crossing == 0 && err == nil {
			return splitPoint{b.element, b.element, 0}, true
		}
	}
	return splitPoint{}, false
}

// boundaries returns the first n boundaries among the elements [from, to), or fewer. It stops at a fault, which
// the search itself will report.
func boundaries(t *text.Text, from, to, n int) []boundary {
	var found []boundary
	var symbol, position uint64
	for element := from; element < to && len(found) < n; {
		gap, run, next, err := t.At(element, to)
		length := rle.Sum(gap.Length, run.Length)
		if err != nil || length > rle.MaxLength-position {
			break
		}
		// A piece cannot start between an interval and its gap, so that boundary is passed over.
		first, last := gap, run
		if gap.Length == 0 {
			first = run
		} else if run.Length == 0 {
			last = gap
		}
		if length > 0 {
			if position > 0 && first.Symbol != symbol {
				found = append(found, boundary{element, position})
			}
			symbol, position = last.Symbol, position+length
		}
		element = next
	}
	return found
}
