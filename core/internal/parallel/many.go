package parallel

import (
	"sort"

	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/search"
	"github.com/rlematch/rlematch/core/internal/summary"
)

// ScanMany hands the matches of each text to visit. Text i is the elements from offsets[i] up to offsets[i+1].
func ScanMany(caller *search.Worker, offsets []int, visit func(text int, batch []rle.Match) error) error {
	type matchInText struct {
		text  int
		match rle.Match
	}
	if caller.MayNeedCountAhead() {
		countIfMany, plain := caller.CountAheadIfMany(offsets, func([]rle.Match) error { return nil }), visit
		visit = func(text int, batch []rle.Match) error {
			if err := countIfMany(batch); err != nil {
				return err
			}
			return plain(text, batch)
		}
	}
	return overTexts(caller, offsets, func(w *search.Worker, from, to int, emit func([]matchInText) error) error {
		if w == caller {
			return w.ScanTexts(offsets, from, to, visit)
		}
		var results []matchInText
		return w.ScanTexts(offsets, from, to, func(text int, batch []rle.Match) error {
			results = results[:0]
			for _, m := range batch {
				results = append(results, matchInText{text, m})
			}
			return emit(results)
		})
	}, func(results []matchInText) error {
		for len(results) > 0 {
			n, text := 0, results[0].text
			for ; n < min(len(results), len(caller.Buffer)) && results[n].text == text; n++ {
				caller.Buffer[n] = results[n].match
			}
			if err := visit(text, caller.Buffer[:n]); err != nil {
				return err
			}
			results = results[n:]
		}
		return nil
	})
}

// SummarizeMany sets the table's row for each text.
func SummarizeMany(caller *search.Worker, offsets []int, table summary.Table) error {
	return overTexts(caller, offsets, func(w *search.Worker, from, to int, _ func([]struct{}) error) error {
		return w.SummarizeTexts(offsets, from, to, table)
	}, nil)
}

// overTexts shares the texts among as many threads as pay, and has produce search each share [from, to). With one
// thread, produce gets the caller itself, all the texts and a nil emit: it must deliver its own results.
func overTexts[T any](caller *search.Worker, offsets []int,
	produce func(w *search.Worker, from, to int, emit func([]T) error) error, consume func([]T) error,
) error {
	if err := caller.Text.CheckOffsets(offsets); err != nil {
		return err
	}
	size := shareSize(caller)
	if size == 0 {
		return produce(caller, 0, max(len(offsets)-1, 0), nil)
	}
	return inOrder(caller, caller.Text.Len()/size+1, size, func(w *search.Worker, piece int, emit func([]T) error) error {
		from, to := textsOf(offsets, piece, size)
		return produce(w, from, to, emit)
	}, consume, nil)
}

// textsOf returns the texts that start in a piece.
func textsOf(offsets []int, piece, size int) (from, to int) {
	starts := offsets[:max(len(offsets)-1, 0)]
	return sort.SearchInts(starts, piece*size), sort.SearchInts(starts, (piece+1)*size)
}
