// Package parallel shares a search among threads where that pays, and hands the results over in order. The unit of
// work is a piece: a part of one long text, or some whole texts out of many.
//
// The worker called "caller" is that of the goroutine that called in. It holds the call's options, and only that
// goroutine runs the user's callbacks, the allocator aside.
package parallel

import (
	"sync"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/search"
	"github.com/rlematch/rlematch/core/internal/text"
)

// Scan hands all matches of the worker's text to visit.
func Scan(w *search.Worker, visit func([]rle.Match) error) error {
	if w.MayNeedCountAhead() {
		visit = w.CountAheadIfMany([]int{0, w.Text.Len()}, visit)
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
func Count(caller *search.Worker, counts []uint64) error {
	var countsByWorker sync.Map
	err := OverText(caller, func(w *search.Worker, _ func([]struct{}) error) error {
		if w == caller {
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
func Contains(caller *search.Worker) (bool, error) {
	err := OverText(caller, func(w *search.Worker, _ func([]struct{}) error) error {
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

// OverText searches the caller's text, on as many threads as pay, and passes the results to consume in order.
//
// produce is given a worker whose search has been started, and emits its results. With one thread that is the
// caller itself, on the whole text. Otherwise it is called for each piece, and positions count from the piece's
// start: shift must then add that start to some results, and return the end of the last.
func OverText[T any](caller *search.Worker, produce func(w *search.Worker, emit func([]T) error) error,
	shift func(results []T, by uint64) uint64, consume func([]T) error,
) error {
	if size := PieceSize(caller); size > 0 {
		return overPieces(caller, size, produce, shift, consume)
	}
	caller.Search.Start(0, caller.Text.Len())
	return produce(caller, consume)
}

func overPieces[T any](caller *search.Worker, size int, produce func(*search.Worker, func([]T) error) error,
	shift func([]T, uint64) uint64, consume func([]T) error,
) error {
	lengths, position := make([]uint64, caller.Text.Len()/size), uint64(0)
	var consumeErr error
	err := inOrder(caller, len(lengths), size, func(w *search.Worker, piece int, emit func([]T) error) (err error) {
		lengths[piece], err = searchPiece(w, piece, len(lengths), size, produce, emit)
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
	if consumeErr != nil {
		return err
	}
	return firstFault(caller, err)
}

// searchPiece runs produce on one piece of the worker's text, and returns how far it is to the next piece's start.
func searchPiece[T any](w *search.Worker, piece, pieces, size int, produce func(*search.Worker, func([]T) error) error,
	emit func([]T) error,
) (uint64, error) {
	splitter := w.Search.(matcher.Splitter)
	if started, err := splitter.StartPiece(piece, pieces, size, &w.Meter); !started {
		return 0, err
	}
	err := produce(w, emit)
	return splitter.NextPieceAt(), err
}

// firstFault replaces a fault that a piece met by the one that a single thread would report. A piece does not know
// its position, and an overflow may lie in no single piece.
func firstFault(caller *search.Worker, err error) error {
	if text.IsFault(err) {
		whole := caller.Text.Between(0, caller.Text.Len())
		if _, _, first := whole.Measure(&caller.Meter); first != nil {
			return first
		}
	}
	return err
}
