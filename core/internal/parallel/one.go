// Package parallel shares a search among threads where that pays, and hands
// the results over in order. One long text is cut into pieces; of many texts,
// each piece is some whole ones.
package parallel

import (
	"sync"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/search"
	"github.com/rlematch/rlematch/core/internal/text"
)

// In elements: the least piece, and the least text that repays waking a thread. Tests lower both.
var LeastPiece, LeastShared = 1 << 13, 1 << 16

const (
	greatestPiece = 1 << 16
	// Dense elements are this much quicker to read than runs, or thereabouts.
	denseFactor = 32
)

func elementsPerRun(t *text.Text) int {
	if t.Dense() {
		return denseFactor
	}
	return 1
}

func usualPiece(w *search.Worker) int {
	return max(min(w.Text.Len()/(8*w.Threads), greatestPiece*elementsPerRun(&w.Text)), LeastPiece)
}

// PieceSize returns the elements in each piece of the worker's text, or 0 if that is better searched whole.
func PieceSize(w *search.Worker) int {
	if w.Threads == 1 || w.Text.Len() < LeastShared*elementsPerRun(&w.Text) {
		return 0
	}
	if splitter, ok := w.Search.(matcher.Splitter); ok {
		if size := max(usualPiece(w), splitter.LeastPiece()); w.Text.Len()/2 >= size {
			return size
		}
	}
	return 0
}

// Scan hands all matches of the worker's text to visit.
func Scan(w *search.Worker, visit func([]rle.Match) error) error {
	if w.WantsFloodsCounted() {
		visit = w.CountingFloods([]int{0, w.Text.Len()}, visit)
	}
	return OverText(w, (*search.Worker).Scan, func(matches []rle.Match, by uint64) uint64 {
		for i := range matches {
			matches[i].Start += by
			matches[i].End += by
		}
		return matches[len(matches)-1].End
	}, visit)
}

// Count adds the matches of each pattern to counts.
func Count(lead *search.Worker, counts []uint64) error {
	var countsByWorker sync.Map
	err := OverText(lead, func(w *search.Worker, _ func([]struct{}) error) error {
		if w == lead {
			return w.Search.Count(counts, &w.Meter)
		}
		own, ok := countsByWorker.Load(w)
		if !ok {
			own = make([]uint64, len(counts))
			countsByWorker.Store(w, own)
		}
		return w.Search.Count(own.([]uint64), &w.Meter)
	}, nil, nil)
	for _, own := range countsByWorker.Range {
		for pattern, n := range own.([]uint64) {
			counts[pattern] += n
		}
	}
	return err
}

// Contains reports whether the worker's text has a match.
func Contains(lead *search.Worker) (bool, error) {
	err := OverText(lead, func(w *search.Worker, _ func([]struct{}) error) error {
		found, err := w.Search.Any(&w.Meter)
		if found {
			return search.ErrStop
		}
		return err
	}, nil, nil)
	if err == search.ErrStop {
		return true, nil
	}
	return false, err
}

// OverText calls produce with a worker whose search has been started: the lead
// itself on the whole text, or others on each piece. Results go to consume, in
// order. Those of a piece first go to shift, which moves them by the piece's
// position and returns the last one's end.
func OverText[T any](lead *search.Worker, produce func(w *search.Worker, emit func([]T) error) error,
	shift func(results []T, by uint64) uint64, consume func([]T) error,
) error {
	if size := PieceSize(lead); size > 0 {
		return overPieces(lead, size, produce, shift, consume)
	}
	lead.Search.Start(0, lead.Text.Len())
	return produce(lead, consume)
}

func overPieces[T any](lead *search.Worker, size int, produce func(*search.Worker, func([]T) error) error,
	shift func([]T, uint64) uint64, consume func([]T) error,
) error {
	lengths, position := make([]uint64, lead.Text.Len()/size), uint64(0)
	var consumeErr error
	err := inOrder(lead, len(lengths), size, func(w *search.Worker, piece int, emit func([]T) error) error {
		splitter := w.Search.(matcher.Splitter)
		if started, err := splitter.StartPiece(piece, len(lengths), size, &w.Meter); !started {
			return err
		}
		err := produce(w, emit)
		lengths[piece] = splitter.NextPieceAt()
		return err
	}, func(results []T) error {
		if shift(results, position) > rle.MaxLength {
			return rle.ErrOverflow
		}
		consumeErr = consume(results)
		return consumeErr
	}, func(piece int) error {
		if position += lengths[piece]; position > rle.MaxLength {
			return rle.ErrOverflow
		}
		return nil
	})
	if consumeErr == nil && text.IsFault(err) {
		// A piece does not know its position, so only a reading from the start names the first fault.
		whole := lead.Text.Between(0, lead.Text.Len())
		if _, _, first := whole.Measure(&lead.Meter); first != nil {
			return first
		}
	}
	return err
}
