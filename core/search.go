package core

import (
	"cmp"
	"context"
	"iter"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/parallel"
	"github.com/rlematch/rlematch/core/internal/search"
)

// search sets up a worker for a whole text, runs body with it, and makes the last progress report.
func (d *Dictionary) search(ctx context.Context, t *Text, options []SearchOption, body func(*search.Worker) error) error {
	w := search.NewWorker(d.matcher, &d.facts)
	defer w.Close()
	w.Text = t.text
	if err := beginCall(ctx, &w.Call, &w.Text, options); err != nil {
		return err
	}
	if err := w.Open(); err != nil {
		return err
	}
	if err := body(w); err != nil {
		return err
	}
	return w.Meter.Finish()
}

// Scan hands all matches to visit, in order, in batches that are valid until it
// returns. An error from visit ends the scan and is returned. This is the
// fastest way to see every match, and its memory does not grow with them.
func (d *Dictionary) Scan(ctx context.Context, t Text, visit func([]Match) error, options ...SearchOption) error {
	return d.search(ctx, &t, options, func(w *search.Worker) error { return parallel.Scan(w, visit) })
}

// FindAll returns all matches, in order. Past the limit of [WithMaxMatches] it
// returns [ErrTooManyMatches].
func (d *Dictionary) FindAll(ctx context.Context, t Text, options ...SearchOption) ([]Match, error) {
	var matches []Match
	err := d.search(ctx, &t, options, func(w *search.Worker) error {
		err := parallel.Gather(w)
		matches = w.Gathered.Matches
		return err
	})
	if err != nil {
		return nil, err
	}
	return matches, nil
}

// Matches yields the matches in order, reading the text only as far as it has
// to. If there is an error, it is yielded last, with a zero Match.
func (d *Dictionary) Matches(ctx context.Context, t Text, options ...SearchOption) iter.Seq2[Match, error] {
	return func(yield func(Match, error) bool) {
		visit := func(batch []Match) error {
			for _, m := range batch {
				if !yield(m, nil) {
					return search.ErrStop
				}
			}
			return nil
		}
		err := d.search(ctx, &t, options, func(w *search.Worker) error {
			if parallel.PieceSize(w) > 0 {
				return parallel.Scan(w, visit)
			}
			w.Search.Start(0, t.Len())
			for {
				n, err := matcher.ReadNext(w.Search, w.Buffer[:], &w.Meter)
				if err := cmp.Or(visit(w.Buffer[:n]), err, w.Meter.Spend(n)); err != nil || n == 0 {
					return err
				}
			}
		})
		if err != nil && err != search.ErrStop {
			yield(Match{}, err)
		}
	}
}

// Count returns the number of matches of each pattern. Matches of one-run
// literals are worked out, so any number of them takes no time.
func (d *Dictionary) Count(ctx context.Context, t Text, options ...SearchOption) ([]uint64, error) {
	counts := make([]uint64, d.Len())
	err := d.search(ctx, &t, options, func(w *search.Worker) error { return parallel.Count(w, counts) })
	if err != nil {
		return nil, err
	}
	return counts, nil
}

// Contains reports whether any pattern matches. It stops soon after the first
// match, so in a text that has one it may or may not notice a fault.
func (d *Dictionary) Contains(ctx context.Context, t Text, options ...SearchOption) (bool, error) {
	found := false
	err := d.search(ctx, &t, options, func(w *search.Worker) (err error) {
		found, err = parallel.Contains(w)
		return err
	})
	return found && err == nil, err
}
