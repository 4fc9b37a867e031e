package core

import (
	"context"
	"fmt"

	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/scan"
	"github.com/rlematch/rlematch/core/internal/text"
)

// Replace returns the text as maximal runs, with each match of pattern i
// rewritten as replacements[i], which may be empty. The dictionary's kind must
// not be [Overlapping]. A replacement of another length moves every later
// position. [WithMaxMatches] limits the runs returned.
func (d *Dictionary) Replace(ctx context.Context, t Text, replacements [][]Run, options ...SearchOption) ([]Run, error) {
	r, err := d.newRewriter(replacements)
	if err != nil {
		return nil, err
	}
	err = d.run(ctx, &t, options, func(w *worker) error {
		r.limit, r.meter = w.maxMatches, &w.meter
		r.source = t.reader()
		spans := func(w *worker, visit func([]scan.Span) error) error { return w.Spans(visit, &w.meter) }
		if split := d.split(&t, d.program.Kind, w.threads); split != nil {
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
		if err != nil {
			return err
		}
		return r.pass(Unbounded, true)
	})
	if err != nil {
		return nil, err
	}
	return r.out, nil
}

// Replacer is [Dictionary.Replace] for a text that arrives in chunks. It holds
// back no more runs than the longest pattern has.
type Replacer struct {
	scanner  *scan.Scanner
	rewriter *rewriter
	window   text.Window // scratch
	failure  error
	search
}

// NewReplacer returns a replacer at the start of a text.
func (d *Dictionary) NewReplacer(replacements [][]Run) (*Replacer, error) {
	rewriter, err := d.newRewriter(replacements)
	if err != nil {
		return nil, err
	}
	r := &Replacer{scanner: scan.NewScanner(d.program), rewriter: rewriter}
	r.scanner.Reset(d.program.Kind, 0)
	return r, nil
}

// Feed adds a chunk, and returns the output that is not held back. A run may be
// split between two results. An invalid chunk leaves the replacer as it was.
// After any other error the output is incomplete, and every later call fails.
func (r *Replacer) Feed(ctx context.Context, chunk Text, options ...SearchOption) ([]Run, error) {
	return r.take(ctx, chunk, false, options)
}

// Finish ends the text, and returns the rest of the output.
func (r *Replacer) Finish(ctx context.Context, options ...SearchOption) ([]Run, error) {
	return r.take(ctx, Text{}, true, options)
}

func (r *Replacer) take(ctx context.Context, chunk Text, final bool, options []SearchOption) ([]Run, error) {
	if r.failure != nil {
		return nil, r.failure
	}
	if err := r.begin(ctx, &chunk, options); err != nil {
		return nil, err
	}
	reader := chunk.reader()
	runs, _, err := reader.AppendTo(nil, &r.window, r.scanner.End(), &r.meter)
	if err != nil {
		return nil, err
	}
	w, copied := r.rewriter, FromRuns(runs)
	w.limit, w.meter, w.out = r.maxMatches, &r.meter, nil
	w.unread = append(w.unread, runs...)
	r.scanner.Input, r.scanner.Final = copied.reader(), final
	if err = r.scanner.Spans(w.rewrite, &r.meter); err == nil {
		err = w.pass(r.scanner.Horizon(), true)
	}
	if err == nil {
		err = r.meter.Finish()
	}
	if err != nil {
		r.failure = fmt.Errorf("an earlier call failed: %w", err)
		return nil, err
	}
	if final {
		r.failure = ErrFinished
	}
	return w.out, nil
}

// rewriter walks over the text behind the scanner, and writes the output.
type rewriter struct {
	replacements [][]Run
	limit        int
	meter        *pace.Meter

	// The text from position on is unread, and then what source has left.
	position uint64
	unread   []Run
	source   text.Reader
	window   text.Window
	block    []Run

	out    []Run
	length uint64
}

func (d *Dictionary) newRewriter(replacements [][]Run) (*rewriter, error) {
	if d.rules != nil {
		return nil, fmt.Errorf("%w: the matches of rules cannot be replaced, since rules have only the kind overlapping", ErrInvalidArgument)
	}
	if d.Kind() == Overlapping {
		return nil, fmt.Errorf("%w: overlapping matches cannot be replaced; compile with the kind earliest, leftmost-first or leftmost-longest", ErrInvalidArgument)
	}
	if len(replacements) != d.Len() {
		return nil, fmt.Errorf("%w: %d replacements for %d patterns", ErrInvalidArgument, len(replacements), d.Len())
	}
	r := &rewriter{replacements: make([][]Run, len(replacements))}
	for i, runs := range replacements {
		if _, err := countMaximalRuns(runs); err != nil {
			return nil, fmt.Errorf("replacement %d: %w", i, err)
		}
		for _, run := range runs {
			r.replacements[i] = rle.Append(r.replacements[i], run)
		}
	}
	return r, nil
}

func (r *rewriter) rewrite(spans []scan.Span) error {
	for _, span := range spans {
		if err := r.pass(span.Start, true); err != nil {
			return err
		}
		if err := r.pass(span.End(), false); err != nil {
			return err
		}
		if err := r.repeat(r.replacements[span.Pattern], span.Count); err != nil {
			return err
		}
	}
	return nil
}

// pass moves on to a position, or to the end, and may keep what it passes.
func (r *rewriter) pass(to uint64, keep bool) error {
	for r.position < to {
		if len(r.unread) == 0 {
			if !r.source.More() {
				return nil
			}
			r.window.Reset(r.position)
			if err := r.source.Fill(&r.window); err != nil {
				return err
			}
			r.block = r.window.AppendRuns(r.block[:0], text.Margin, r.window.N)
			r.unread = r.block
			if err := r.meter.Spend(text.Block); err != nil {
				return err
			}
			continue
		}
		run := Run{Symbol: r.unread[0].Symbol, Length: min(r.unread[0].Length, to-r.position)}
		if r.unread[0].Length -= run.Length; r.unread[0].Length == 0 {
			r.unread = r.unread[1:]
		}
		if r.position += run.Length; keep {
			if err := r.write(run); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *rewriter) repeat(runs []Run, count uint64) error {
	switch {
	case len(runs) == 0:
		return nil
	case len(runs) == 1 && runs[0].Length > MaxLength/count:
		return errOutputOverflow
	case len(runs) == 1:
		return r.write(Run{Symbol: runs[0].Symbol, Length: runs[0].Length * count})
	case count > uint64(r.limit):
		return r.tooManyRuns()
	}
	for ; count > 0; count-- {
		for _, run := range runs {
			if err := r.write(run); err != nil {
				return err
			}
		}
	}
	return nil
}

var errOutputOverflow = fmt.Errorf("the replaced text: %w", ErrOverflow)

func (r *rewriter) write(run Run) error {
	if run.Length > MaxLength-r.length {
		return errOutputOverflow
	}
	r.length += run.Length
	if r.out = rle.Append(r.out, run); len(r.out) > r.limit {
		return r.tooManyRuns()
	}
	return r.meter.Spend(1)
}

func (r *rewriter) tooManyRuns() error {
	return fmt.Errorf("%w: the replaced text has more than %d runs; replace it in chunks, or raise the limit", ErrTooManyMatches, r.limit)
}
