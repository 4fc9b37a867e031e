// Package search runs a matcher over whole texts on one goroutine. Package
// parallel shares such work among several.
package search

import (
	"errors"
	"sync"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

// ErrStop is returned by a callback to end a search early, once the answer is known.
var ErrStop = errors.New("stopped")

// Worker is what one goroutine needs for one call. Workers are pooled, so that a short search allocates nothing.
type Worker struct {
	matcher.Call
	Text   text.Text
	Facts  *matcher.Facts
	Search matcher.Search // nil until Open
	Buffer [1024]rle.Match

	Gathered Gathered
	// Gathered's methods, bound once, since allocating them would take longer than a short search does.
	AddGathered    func([]rle.Match) error
	ExpectGathered func(uint64) error

	matcher matcher.Matcher
}

var workers = sync.Pool{New: func() any {
	w := new(Worker)
	w.Gathered.call, w.AddGathered, w.ExpectGathered = &w.Call, w.Gathered.Add, w.Gathered.Expect
	return w
}}

// NewWorker returns a worker whose Call and Text are still to be set.
func NewWorker(m matcher.Matcher, facts *matcher.Facts) *Worker {
	w := workers.Get().(*Worker)
	w.matcher, w.Facts = m, facts
	return w
}

// Open makes the worker's Search, for its Text.
func (w *Worker) Open() (err error) {
	w.Search, err = w.matcher.NewSearch(&w.Text)
	return err
}

// Close returns the worker to the pool, cleared of its references to the caller's data.
func (w *Worker) Close() {
	if w.Search != nil {
		w.Search.Close()
	}
	w.Call, w.Text, w.Facts, w.Search, w.matcher = matcher.Call{}, text.Text{}, nil, nil, nil
	w.Gathered.Matches = nil
	workers.Put(w)
}

// Fork returns a second open worker for the same text, with one thread and the given meter. w must be open.
func (w *Worker) Fork(meter pace.Meter) *Worker {
	fork := NewWorker(w.matcher, w.Facts)
	fork.Call, fork.Text = matcher.Call{Threads: 1, MaxMatches: w.MaxMatches, Meter: meter}, w.Text
	_ = fork.Open() // cannot fail, since it succeeded for w
	return fork
}

// ForkToCount is Fork for counting ahead, on w's own goroutine. Whatever cancels w cancels the fork too, but the
// progress that it reports stays w's.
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

// MayNeedCountAhead reports whether the caller has asked for a total, and the matches may far outnumber the runs.
func (w *Worker) MayNeedCountAhead() bool { return w.Total != nil && w.Facts.ManyPerRun }

// CountAheadIfMany is matcher.CountAheadIfMany for the matches of the texts that offsets mark, as in ScanTexts.
func (w *Worker) CountAheadIfMany(offsets []int, visit func([]rle.Match) error) func([]rle.Match) error {
	return matcher.CountAheadIfMany(&w.Call, w.Text.Len(), visit, func(limit uint64) (uint64, error) { return w.CountAll(offsets, limit) })
}

// CountAll counts the matches of the texts that offsets mark, up to a limit, and leaves w's search where it is.
func (w *Worker) CountAll(offsets []int, limit uint64) (total uint64, err error) {
	counter := w.ForkToCount()
	defer counter.Close()
	err = counter.eachText(offsets, 0, len(offsets)-1, nil, func(int) error {
		n, err := matcher.Total(counter.Search, limit-total, &counter.Meter)
		total += n
		if err == nil && total == limit {
			return ErrStop
		}
		return err
	})
	// A fault in the text is left for the real search to report, after the matches before it.
	if err == ErrStop || text.IsFault(err) && !counter.Meter.Stopped() {
		return total, nil
	}
	return total, err
}
