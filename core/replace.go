package core

import (
	"context"
	"fmt"
	"slices"

	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/scan"
	"github.com/rlematch/rlematch/core/internal/text"
)

// Replace returns the text as maximal runs, with each match of pattern i
// rewritten as replacements[i], which may be empty. The dictionary's kind must
// not be [Overlapping]. A replacement of another length moves every later
// position. [WithMaxMatches] limits the runs returned. Only the replacements
// of patterns that match are looked at.
func (d *Dictionary) Replace(ctx context.Context, t Text, replacements [][]Run, options ...SearchOption) ([]Run, error) {
	var room []Run
	return d.replace(ctx, &t, len(replacements), func(pattern int) ([]Run, error) {
		runs := replacements[pattern]
		n, err := countMaximalRuns(runs)
		if err != nil || n == len(runs) {
			return runs, err
		}
		room = room[:0]
		for _, run := range runs {
			room = rle.Append(room, run)
		}
		return room, nil
	}, options)
}

// ReplaceFrom is [Dictionary.Replace] for replacements that lie end to end in a
// text: replacement i is the elements from offsets[i] up to offsets[i+1].
func (d *Dictionary) ReplaceFrom(ctx context.Context, t, replacements Text, offsets []int, options ...SearchOption) ([]Run, error) {
	if err := replacements.checkOffsets(offsets); err != nil {
		return nil, err
	}
	w, known := windows.Get().(*text.Window), map[int][]Run{}
	defer windows.Put(w)
	return d.replace(ctx, &t, max(len(offsets)-1, 0), func(pattern int) (runs []Run, err error) {
		runs, ok := known[pattern]
		if !ok {
			reader := replacements.between(offsets[pattern], offsets[pattern+1])
			runs, _, err = reader.AppendTo(nil, w, 0, nil)
			known[pattern] = runs
		}
		return runs, err
	}, options)
}

func (d *Dictionary) checkReplacing(replacements int) error {
	switch {
	case d.rules != nil:
		return fmt.Errorf("%w: the matches of rules cannot be replaced, since rules have only the kind overlapping", ErrInvalidArgument)
	case d.Kind() == Overlapping:
		return fmt.Errorf("%w: overlapping matches cannot be replaced; compile with the kind earliest, leftmost-first or leftmost-longest", ErrInvalidArgument)
	case replacements != d.Len():
		return fmt.Errorf("%w: %d replacements for %d patterns", ErrInvalidArgument, replacements, d.Len())
	}
	return nil
}

// gathering is where output goes: to the function of [WithOutput], or else into a slice.
func (s *search) gathering(out *[]Run) func([]Run) error {
	if s.output != nil {
		return s.output
	}
	return func(runs []Run) error {
		*out = append(rle.Doubled(*out, len(runs)), runs...)
		return nil
	}
}

func (s *search) announce(runs int) error {
	if s.total == nil {
		return nil
	}
	return s.total(uint64(runs))
}

func (d *Dictionary) replace(ctx context.Context, t *Text, n int, replacement func(int) ([]Run, error), options []SearchOption) (out []Run, err error) {
	if err := d.checkReplacing(n); err != nil {
		return nil, err
	}
	err = d.run(ctx, t, options, func(w *worker) error {
		start := rewriter{replacement: replacement, limit: w.maxMatches, meter: &w.meter}
		r := start.rehearsal()
		r.output = guardFlood(t.Len(), w.gathering(&out), func() error {
			return d.aside(w, t, func(w *worker) error {
				rehearsal := start.rehearsal()
				rehearsal.meter = &w.meter
				if err := d.rewriteAll(w, t, rehearsal); err != nil {
					return err
				}
				return w.announce(rehearsal.runs)
			})
		})
		return d.rewriteAll(w, t, r)
	})
	if err != nil {
		return nil, err
	}
	return out, nil
}

func (d *Dictionary) rewriteAll(w *worker, t *Text, r *rewriter) (err error) {
	r.source = t.reader()
	spans := func(w *worker, visit func([]scan.Span) error) error { return w.Spans(visit, &w.meter) }
	if split := d.split(t, d.program.Kind, w.threads); split != nil {
		err = scanInParallel(split, w, spans, func(spans []scan.Span, base uint64) uint64 {
			for i := range spans {
				spans[i].Start += base
			}
			return spans[len(spans)-1].End()
		}, r.rewrite)
	} else {
		w.start(d.program.Kind, 0, t.Len())
		err = spans(w, r.rewrite)
	}
	if err == nil {
		err = r.pass(Unbounded, true)
	}
	if err != nil {
		return err
	}
	return r.flush()
}

// Replacer is [Dictionary.Replace] for a text that arrives in chunks. It holds
// back no more runs than the longest pattern has.
type Replacer struct {
	scanner  lodger
	rewriter rewriter
	longest  int // the most runs in a replacement
	failure  error
	search
}

// NewReplacer returns a replacer at the start of a text. It copies the replacements.
func (d *Dictionary) NewReplacer(replacements [][]Run) (*Replacer, error) {
	if err := d.checkReplacing(len(replacements)); err != nil {
		return nil, err
	}
	r, own := &Replacer{scanner: newLodger(d), longest: 1}, make([][]Run, len(replacements))
	for i, runs := range replacements {
		if _, err := countMaximalRuns(runs); err != nil {
			return nil, fmt.Errorf("replacement %d: %w", i, err)
		}
		for _, run := range runs {
			own[i] = rle.Append(own[i], run)
		}
		r.longest = max(r.longest, len(own[i]))
	}
	r.rewriter.replacement = func(pattern int) ([]Run, error) { return own[pattern], nil }
	return r, nil
}

// Feed adds a chunk, and returns the output that is not held back. A run may be
// split between two results. An invalid chunk, or one whose output is past the
// limit of [WithMaxMatches], leaves the replacer as it was. After any other
// error the output is incomplete, and every later call fails.
func (r *Replacer) Feed(ctx context.Context, chunk Text, options ...SearchOption) ([]Run, error) {
	return r.take(ctx, chunk, false, options)
}

// Finish ends the text, and returns the rest of the output.
func (r *Replacer) Finish(ctx context.Context, options ...SearchOption) ([]Run, error) {
	return r.take(ctx, Text{}, true, options)
}

func (r *Replacer) take(ctx context.Context, chunk Text, final bool, options []SearchOption) (out []Run, err error) {
	if r.failure != nil {
		return nil, r.failure
	}
	if err := r.begin(ctx, &chunk, options); err != nil {
		return nil, err
	}
	defer func() { r.search = search{} }()
	w, reader, window := &r.rewriter, chunk.reader(), windows.Get().(*text.Window)
	runs, end, err := reader.AppendTo(nil, window, r.scanner.End(), &r.meter)
	if windows.Put(window); err != nil {
		return nil, err
	}
	w.limit, w.meter, w.runs = r.maxMatches, &r.meter, 0
	// Each match has a symbol at least, and but for one-run literals a run's end.
	matches := float64(len(runs) + len(w.unread))
	if r.scanner.dictionary.program.Floods() {
		matches = float64(end - w.position)
	}
	if (matches+1)*float64(r.longest+2) > float64(min(w.limit, DefaultMaxMatches)) {
		r.scanner.borrow()
		rehearsal := w.rehearsal()
		err := r.rewrite(rehearsal, runs, final)
		if r.scanner.undo(); err == nil {
			err = r.announce(rehearsal.runs)
		}
		if err != nil {
			return nil, err
		}
	}

	if r.scanner.worthBorrowing(len(runs)) {
		r.scanner.borrow()
	}
	w.output, w.batch = r.gathering(&out), spareRuns.Grow(w.batch, min(len(runs), outputBatch))
	if err = r.rewrite(w, runs, final); err == nil {
		err = r.meter.Finish()
	}
	if w.output, w.batch = nil, spareRuns.Release(w.batch); err != nil {
		r.scanner.undo()
		r.failure = fmt.Errorf("an earlier call failed: %w", err)
		return nil, err
	}
	if r.scanner.settle(); final {
		r.failure = ErrFinished
	}
	// The slice has crept along its array, whose size it no longer shows.
	if len(runs) > len(w.unread) {
		w.unread = slices.Clone(w.unread)
	}
	return out, nil
}

func (r *Replacer) rewrite(w *rewriter, runs []Run, final bool) error {
	w.unread = slices.Grow(w.unread, len(runs))
	for _, run := range runs {
		w.unread = rle.Append(w.unread, run)
	}
	s, copied := r.scanner.Scanner, FromRuns(runs)
	s.Input, s.Final = copied.reader(), final
	err := s.Spans(w.rewrite, &r.meter)
	if err == nil {
		err = w.pass(s.Horizon(), true)
	}
	if s.Input = (text.Reader{}); err != nil {
		return err
	}
	return w.flush()
}
