// Package search runs a matcher over whole texts on one goroutine. Package
// parallel shares such work among several.
package search

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

// ErrStop ends a search that has its answer.
var ErrStop = errors.New("stopped")

// Worker is what one goroutine needs for one call. Workers are pooled, so that a short search allocates nothing.
type Worker struct {
	matcher.Call
	Text   text.Text
	Facts  *matcher.Facts
	Search matcher.Search // nil until Open
	Buffer [1024]rle.Match

	matcher matcher.Matcher
}

var workers = sync.Pool{New: func() any { return new(Worker) }}

// NewWorker returns a worker whose Call and Text are still to be set.
func NewWorker(m matcher.Matcher, facts *matcher.Facts) *Worker {
	w := workers.Get().(*Worker)
	w.matcher, w.Facts = m, facts
	return w
}

// Open readies the worker to search its text.
func (w *Worker) Open() (err error) {
	w.Search, err = w.matcher.NewSearch(&w.Text)
	return err
}

// Close gives the worker back, without its references to the caller's data.
func (w *Worker) Close() {
	if w.Search != nil {
		w.Search.Close()
	}
	w.Call, w.Text, w.Facts, w.Search, w.matcher = matcher.Call{}, text.Text{}, nil, nil, nil
	workers.Put(w)
}

// Fork returns a second worker for an open one's text, with one thread and a meter of its own.
func (w *Worker) Fork(meter pace.Meter) *Worker {
	fork := NewWorker(w.matcher, w.Facts)
	fork.Call, fork.Text = matcher.Call{Threads: 1, MaxMatches: w.MaxMatches, Meter: meter}, w.Text
	_ = fork.Open() // the same has succeeded for w
	return fork
}

// ForkToCount is Fork for reading the text once more on w's own goroutine. It
// can be stopped as w can, and does not move w's progress.
func (w *Worker) ForkToCount() *Worker {
	meter := pace.Meter{Context: w.Meter.Context}
	if progress := w.Meter.Progress; progress != nil {
		meter.Progress = func(_, _ uint64) error { return progress(w.Meter.Done, w.Meter.Total) }
	}
	return w.Fork(meter)
}

// Scan hands the search's remaining matches to visit.
func (w *Worker) Scan(visit func([]rle.Match) error) error {
	return w.Search.Scan(w.Buffer[:], visit, &w.Meter)
}

// EachText starts the search on each of the texts [from, to) in turn, and calls
// body. Text i is the elements from offsets[i] up to offsets[i+1].
func (w *Worker) EachText(offsets []int, from, to int, body func(index int) error) error {
	for i := from; i < to; i++ {
		w.Search.Start(offsets[i], offsets[i+1])
		if err := body(i); err != nil {
			return text.PlaceFault(err, "text", i)
		}
		if err := w.Meter.Spend(8); err != nil {
			return err
		}
	}
	return nil
}

// WantsFloodsCounted reports whether the caller keeps the matches, and they may flood.
func (w *Worker) WantsFloodsCounted() bool { return w.Total != nil && w.Facts.Floods }

// CountingFloods is matcher.CountingFloods for the matches of some texts.
func (w *Worker) CountingFloods(offsets []int, visit func([]rle.Match) error) func([]rle.Match) error {
	return matcher.CountingFloods(&w.Call, w.Text.Len(), visit, func(limit uint64) (total uint64, err error) {
		counter := w.ForkToCount()
		defer counter.Close()
		err = counter.EachText(offsets, 0, len(offsets)-1, func(int) error {
			n, err := matcher.Total(counter.Search, limit-total, &counter.Meter)
			if total += n; err == nil && total == limit {
				return ErrStop
			}
			return err
		})
		// The search itself will come to a fault in the text, after the matches before it.
		if err == ErrStop || text.IsFault(err) {
			return total, nil
		}
		return total, err
	})
}

// CheckTotal refuses to gather more matches than the call allows.
func (w *Worker) CheckTotal(matches uint64) error {
	if matches > uint64(w.MaxMatches) {
		return fmt.Errorf("%w: more than %d; use Matches, Scan or Count, or raise WithMaxMatches", rle.ErrTooManyMatches, w.MaxMatches)
	}
	return nil
}

// Gather appends a batch to the matches so far, within the call's limit.
func (w *Worker) Gather(matches, batch []rle.Match) ([]rle.Match, error) {
	if err := w.CheckTotal(uint64(len(matches) + len(batch))); err != nil {
		return nil, err
	}
	if len(batch) > cap(matches)-len(matches) {
		matches = slices.Grow(matches, min(len(matches)+len(batch), w.MaxMatches-len(matches)))
	}
	return append(matches, batch...), nil
}
