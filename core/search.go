package core

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"sync"

	"github.com/rlematch/rlematch/core/internal/scan"
)

// errStop ends a search that has its answer.
var errStop = errors.New("stopped")

// run does what all whole-text searches do before and after the search itself.
func (d *Dictionary) run(ctx context.Context, t *Text, options []SearchOption, body func(*worker) error) error {
	w := d.acquire()
	defer d.release(w)
	if err := w.begin(ctx, t, options); err != nil {
		return err
	}
	if err := d.rules.usable(); err != nil {
		return err
	}
	w.open(d, t)
	if err := body(w); err != nil {
		return err
	}
	return w.meter.Finish()
}

// Scan hands all matches to visit, in order, in batches that are valid until it
// returns. An error from visit ends the scan and is returned. This is the
// fastest way to see every match, and its memory does not grow with them.
func (d *Dictionary) Scan(ctx context.Context, t Text, visit func([]Match) error, options ...SearchOption) error {
	return d.run(ctx, &t, options, func(w *worker) error { return d.scan(w, &t, visit) })
}

func (d *Dictionary) scan(w *worker, t *Text, visit func([]Match) error) error {
	if d.announces(w) {
		visit = d.announcing(w, *t, []int{0, t.Len()}, visit)
	}
	if split := d.split(t, d.kind(), w.threads); split != nil {
		return scanInParallel(split, w, (*worker).batches, func(matches []Match, base uint64) uint64 {
			for i := range matches {
				matches[i].Start += base
				matches[i].End += base
			}
			return matches[len(matches)-1].End
		}, visit)
	}
	w.start(d.kind(), 0, t.Len())
	return w.batches(visit)
}

// FindAll returns all matches, in order. Past the limit of [WithMaxMatches] it
// returns [ErrTooManyMatches].
func (d *Dictionary) FindAll(ctx context.Context, t Text, options ...SearchOption) ([]Match, error) {
	var matches []Match
	err := d.run(ctx, &t, options, func(w *worker) error {
		w.total = w.checkTotal
		return d.scan(w, &t, func(batch []Match) (err error) {
			matches, err = w.gather(matches, batch)
			return err
		})
	})
	if err != nil {
		return nil, err
	}
	return matches, nil
}

func (s *search) checkTotal(matches uint64) error {
	if matches > uint64(s.maxMatches) {
		return fmt.Errorf("%w: more than %d; use Matches, Scan or Count, or raise WithMaxMatches", ErrTooManyMatches, s.maxMatches)
	}
	return nil
}

func (s *search) gather(matches, batch []Match) ([]Match, error) {
	if err := s.checkTotal(uint64(len(matches) + len(batch))); err != nil {
		return nil, err
	}
	if len(batch) > cap(matches)-len(matches) {
		matches = slices.Grow(matches, min(len(matches)+len(batch), s.maxMatches-len(matches)))
	}
	return append(matches, batch...), nil
}

// Matches yields the matches in order, reading the text only as far as it has
// to. If there is an error, it is yielded last, with a zero Match.
func (d *Dictionary) Matches(ctx context.Context, t Text, options ...SearchOption) iter.Seq2[Match, error] {
	return func(yield func(Match, error) bool) {
		visit := func(batch []Match) error {
			for _, m := range batch {
				if !yield(m, nil) {
					return errStop
				}
			}
			return nil
		}
		err := d.run(ctx, &t, options, func(w *worker) error {
			if d.split(&t, d.kind(), w.threads) != nil {
				return d.scan(w, &t, visit)
			}
			for w.start(d.kind(), 0, t.Len()); ; {
				n, err := w.next(w.batch[:])
				if err := cmp.Or(visit(w.batch[:n]), err, w.meter.Spend(n)); err != nil || n == 0 {
					return err
				}
			}
		})
		if err != nil && err != errStop {
			yield(Match{}, err)
		}
	}
}

// Count returns the number of matches of each pattern. Matches of one-run
// literals are worked out, so any number of them takes no time.
func (d *Dictionary) Count(ctx context.Context, t Text, options ...SearchOption) ([]uint64, error) {
	counts := make([]uint64, d.Len())
	err := d.run(ctx, &t, options, func(w *worker) error {
		split := d.split(&t, d.kind(), w.threads)
		if split == nil {
			w.start(d.kind(), 0, t.Len())
			return w.counter(d)(counts)
		}
		var counters sync.Map // by worker
		err := scanInParallel(split, w, func(helper *worker, _ func([]struct{}) error) error {
			counter, ok := counters.Load(helper)
			if !ok {
				counter = d.program.NewCounter(make([]uint64, d.Len()))
				counters.Store(helper, counter)
			}
			return helper.Count(counter.(*scan.Counter), &helper.meter)
		}, nil, nil)
		for _, counter := range counters.Range {
			counter := counter.(*scan.Counter)
			counter.Settle()
			for pattern, n := range counter.Counts {
				counts[pattern] += n
			}
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return counts, nil
}

// Contains reports whether any pattern matches. It stops soon after the first
// match, so in a text that has one it may or may not notice a fault.
func (d *Dictionary) Contains(ctx context.Context, t Text, options ...SearchOption) (bool, error) {
	look := func(w *worker, _ func([]struct{}) error) error {
		found, err := w.any()
		if found {
			return errStop
		}
		return err
	}
	err := d.run(ctx, &t, options, func(w *worker) error {
		if split := d.split(&t, scan.Overlapping, w.threads); split != nil {
			return scanInParallel(split, w, look, nil, nil)
		}
		w.start(scan.Overlapping, 0, t.Len())
		return look(w, nil)
	})
	if err == errStop {
		return true, nil
	}
	return false, err
}
