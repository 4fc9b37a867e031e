package replace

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

// rewriter reads the text a second time, following the scanner, and writes the output.
type rewriter struct {
	replacement Replacement
	limit       int
	meter       *pace.Meter
	// If output is nil, the runs are only counted.
	output func([]rle.Run) error

	// The text from position on is the runs in unread, followed by what source has left.
	position uint64
	unread   []rle.Run
	source   text.Reader
	block    []rle.Run // the buffer that source is read into

	batch  []rle.Run // output that has not been handed over; its last run may still grow
	runs   int       // of output, in this call
	length uint64    // of all output so far, in symbols
}

// countingCopy returns a rewriter that goes on from here, and only counts.
func (r *rewriter) countingCopy() *rewriter {
	return &rewriter{replacement: r.replacement, limit: r.limit, meter: r.meter, position: r.position, unread: slices.Clone(r.unread), length: r.length}
}

func (r *rewriter) rewrite(decided []scan.Series) error {
	for _, series := range decided {
		if err := r.advance(series.Start, true); err != nil {
			return err
		}
		if err := r.advance(series.End(), false); err != nil {
			return err
		}
		runs, err := r.replacement(series.Pattern)
		if err != nil {
			return InReplacement(series.Pattern, err)
		}
		if err := r.repeat(runs, series.Count); err != nil {
			return err
		}
	}
	return nil
}

// InReplacement says whose replacement has a fault. It leaves other errors as they are.
func InReplacement(pattern int, err error) error {
	if !text.IsFault(err) {
		return err
	}
	return rle.InPattern(pattern, text.PrefixFault(err, "replacement", pattern))
}

// copyUpTo writes the text up to a position, or to its end, and hands over all output.
func (r *rewriter) copyUpTo(position uint64) error {
	if err := r.advance(position, true); err != nil {
		return err
	}
	return r.flush()
}

// advance moves on to a position, or to the end. If keep is set, it copies the text up to there to the output.
func (r *rewriter) advance(to uint64, keep bool) error {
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
		run := rle.Run{Symbol: r.unread[0].Symbol, Length: min(r.unread[0].Length, to-r.position)}
		if r.unread[0].Length -= run.Length; r.unread[0].Length == 0 {
			r.unread = r.unread[1:]
		}
		r.position += run.Length
		if keep {
			if err := r.write(run); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *rewriter) readBlock() (err error) {
	if r.block, err = r.source.AppendBlock(r.block[:0], r.position); err != nil {
		return err
	}
	r.unread = r.block
	return r.meter.Spend(text.Block)
}

// repeat writes count copies of some runs. If the output is only counted, the count does not affect its cost.
func (r *rewriter) repeat(runs []rle.Run, count uint64) error {
	switch {
	case len(runs) == 0:
		return nil
	case len(runs) == 1 && runs[0].Length > rle.MaxLength/count:
		return errOutputOverflow
	case len(runs) == 1:
		return r.write(rle.Run{Symbol: runs[0].Symbol, Length: runs[0].Length * count})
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
			length = r.length - length
			if count-1 > (rle.MaxLength-r.length)/length {
				return errOutputOverflow
			}
			r.length += (count - 1) * length
			return r.countRuns(int(count-1) * each)
		}
	}
	return nil
}

var errOutputOverflow = fmt.Errorf("the replaced text: %w", rle.ErrOverflow)

func (r *rewriter) write(run rle.Run) error {
	if run.Length > rle.MaxLength-r.length {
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
	return r.countRuns(1)
}

func (r *rewriter) countRuns(runs int) error {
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
	return fmt.Errorf("%w: the replaced text has more than %d runs; replace it in chunks, or raise the limit", rle.ErrTooManyMatches, r.limit)
}
