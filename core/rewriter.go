package core

import (
	"fmt"
	"slices"

	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/scan"
	"github.com/rlematch/rlematch/core/internal/text"
)

// outputBatch is the most runs of output that a rewriter holds.
const outputBatch = 1 << 10

// rewriter walks over the text behind the scanner, and writes the output.
type rewriter struct {
	// replacement returns maximal runs, which are valid until it is called again.
	replacement func(pattern int) ([]Run, error)
	limit       int
	meter       *pace.Meter
	// output is nil in a rehearsal, which only counts.
	output func([]Run) error

	// The text from position on is unread, and then what source has left.
	position uint64
	unread   []Run
	source   text.Reader
	block    []Run

	batch  []Run // the last of them may still grow
	runs   int   // in this call
	length uint64
}

// rehearsal returns a rewriter that goes on from here, and writes nothing.
func (r *rewriter) rehearsal() *rewriter {
	return &rewriter{replacement: r.replacement, limit: r.limit, meter: r.meter, position: r.position, unread: slices.Clone(r.unread), length: r.length}
}

func (r *rewriter) rewrite(spans []scan.Span) error {
	for _, span := range spans {
		if err := r.pass(span.Start, true); err != nil {
			return err
		}
		if err := r.pass(span.End(), false); err != nil {
			return err
		}
		runs, err := r.replacement(span.Pattern)
		if err != nil {
			return placeFault(err, "replacement", span.Pattern)
		}
		if err := r.repeat(runs, span.Count); err != nil {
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
			if err := r.readBlock(); err != nil {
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

func (r *rewriter) readBlock() error {
	w := windows.Get().(*text.Window)
	defer windows.Put(w)
	w.Reset(r.position)
	if err := r.source.Fill(w); err != nil {
		return err
	}
	r.block = w.AppendRuns(r.block[:0], text.Margin, w.N)
	r.unread = r.block
	return r.meter.Spend(text.Block)
}

func (r *rewriter) repeat(runs []Run, count uint64) error {
	switch {
	case len(runs) == 0:
		return nil
	case len(runs) == 1 && runs[0].Length > MaxLength/count:
		return errOutputOverflow
	case len(runs) == 1:
		return r.write(Run{Symbol: runs[0].Symbol, Length: runs[0].Length * count})
	}
	// Each copy after the first adds as many runs as the second does.
	each, length := len(runs)-rle.Bit(runs[0].Symbol == runs[len(runs)-1].Symbol), r.length
	if count-1 > uint64((r.limit-r.runs)/each) {
		return r.tooManyRuns()
	}
	for ; count > 0; count-- {
		for _, run := range runs {
			if err := r.write(run); err != nil {
				return err
			}
		}
		if r.output == nil {
			if length = r.length - length; count-1 > (MaxLength-r.length)/length {
				return errOutputOverflow
			}
			r.length += (count - 1) * length
			return r.add(int(count-1) * each)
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
	if last := len(r.batch) - 1; last >= 0 && r.batch[last].Symbol == run.Symbol {
		r.batch[last].Length += run.Length
		return r.meter.Spend(1)
	}
	if len(r.batch) == outputBatch {
		if err := r.flush(); err != nil {
			return err
		}
	}
	r.batch = append(r.batch, run)
	return r.add(1)
}

func (r *rewriter) add(runs int) error {
	if runs > r.limit-r.runs {
		return r.tooManyRuns()
	}
	r.runs += runs
	return r.meter.Spend(1)
}

func (r *rewriter) flush() (err error) {
	if r.output != nil && len(r.batch) > 0 {
		err = r.output(r.batch)
	}
	r.batch = r.batch[:0]
	return err
}

func (r *rewriter) tooManyRuns() error {
	return fmt.Errorf("%w: the replaced text has more than %d runs; replace it in chunks, or raise the limit", ErrTooManyMatches, r.limit)
}
