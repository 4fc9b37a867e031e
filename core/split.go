package core

import (
	"math"
	"sort"

	"github.com/rlematch/rlematch/core/internal/scan"
	"github.com/rlematch/rlematch/core/internal/text"
)

// In elements: the least piece, and the least text that repays waking a thread. Tests lower both.
var leastPiece, leastShared = 1 << 13, 1 << 16

const (
	greatestPiece = 1 << 16
	// Dense elements are this much quicker to read than runs, or thereabouts.
	denseFactor = 32
	// quietSearch is how many run boundaries are tried for one that no match crosses.
	quietSearch = 128
)

func elementsPerRun(t *Text) int {
	if t.text.Dense() {
		return denseFactor
	}
	return 1
}

func pieceSize(t *Text, threads int) int {
	return max(min(t.Len()/(8*threads), greatestPiece*elementsPerRun(t)), leastPiece)
}

// split cuts one text into pieces that can be searched on their own.
type split struct {
	d            *Dictionary
	text         Text
	kind         scan.Kind
	size, pieces int
}

// split returns nil if the text is better searched whole.
func (d *Dictionary) split(t *Text, kind scan.Kind, threads int) *split {
	if threads == 1 || !d.byPatterns(t) || t.Len() < leastShared*elementsPerRun(t) {
		return nil
	}
	size := max(pieceSize(t, threads), min(d.program.MaxRuns, math.MaxInt/8)*8)
	if t.Len() < 2*size {
		return nil
	}
	return &split{d, *t, kind, size, t.Len() / size}
}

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

// seamBefore looks for a seam just after the place where a piece would begin.
// Without one, that piece is part of the one before.
//
// For overlapping matches, an overlap of one pattern's worth of runs is enough.
// The other kinds depend on all that came before, except at a place that no
// match of any kind crosses.
func (s *split) seamBefore(w *worker, piece int) (seam, bool) {
	switch piece {
	case 0:
		return seam{}, true
	case s.pieces:
		return seam{s.text.Len(), s.text.Len(), 0}, true
	}
	from, reach := piece*s.size, s.d.program.MaxRuns
	if s.kind == scan.Overlapping {
		found := s.boundaries(from, reach)
		if len(found) < reach {
			return seam{}, false
		}
		return seam{from, found[reach-1].element, found[reach-1].position}, true
	}

	found := s.boundaries(from, 2*reach+quietSearch)
	if len(found) <= 2*reach {
		return seam{}, false
	}
	w.start(scan.Overlapping, from, found[len(found)-1].element)
	// Only these have every match that could cross them in view.
	found = found[reach : len(found)-reach]
	after := func(position uint64) int {
		return sort.Search(len(found), func(i int) bool { return found[i].position > position })
	}
	crossings := make([]int, len(found)+1) // as differences
	if w.Visit(func(m Match) { crossings[after(m.Start)]++; crossings[after(m.End-1)]-- }, &w.meter) != nil {
		return seam{}, false
	}
	crossing := 0
	for i, b := range found {
		if crossing += crossings[i]; crossing == 0 {
			return seam{b.element, b.element, 0}, true
		}
	}
	return seam{}, false
}

// boundaries returns up to n, from within one piece. It leaves faults for the scan to report.
func (s *split) boundaries(from, n int) []boundary {
	var found []boundary
	var symbol, position uint64
	for element, limit := from, from+s.size; element < limit && len(found) < n; {
		run, next, err := s.text.text.At(element, limit)
		if err != nil || run.Length > MaxLength-position {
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

// scanInParallel runs produce on a worker that is set to each piece. Results
// are positioned within their piece: shift moves some by the piece's position
// and returns the last end, and then they go to consume, in order.
func scanInParallel[T any](s *split, lead *worker, produce func(*worker, func([]T) error) error,
	shift func(results []T, base uint64) uint64, consume func([]T) error,
) error {
	advances, base := make([]uint64, s.pieces), uint64(0)
	var consumeErr error
	err := inOrder(s.d, lead, s.pieces, s.size, func(w *worker, piece int, emit func([]T) error) error {
		w.open(s.d, &s.text)
		start, ok := s.seamBefore(w, piece)
		if !ok {
			return w.meter.Check()
		}
		var end seam
		for next, ok := piece+1, false; !ok; next++ {
			if err := w.meter.Check(); err != nil {
				return err
			}
			end, ok = s.seamBefore(w, next)
		}
		w.start(s.kind, start.rightStart, end.leftEnd)
		w.ResumeAfter(Match{Start: math.MaxUint64, End: start.overlap})
		err := produce(w, emit)
		advances[piece] = w.End() - end.overlap
		return err
	}, func(results []T) error {
		if shift(results, base) > MaxLength {
			return ErrOverflow
		}
		consumeErr = consume(results)
		return consumeErr
	}, func(piece int) error {
		if base += advances[piece]; base > MaxLength {
			return ErrOverflow
		}
		return nil
	})
	if consumeErr == nil && isTextFault(err) {
		// A piece does not know its position, so only a reading from the start names the first fault.
		reader := s.text.reader()
		if _, _, first := reader.Measure(new(text.Window), &lead.meter); first != nil {
			return first
		}
	}
	return err
}
