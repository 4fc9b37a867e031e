// Package replace rewrites the matches of a text, whole or in chunks.
package replace

import (
	"fmt"
	"slices"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/parallel"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/scan"
	"github.com/rlematch/rlematch/core/internal/search"
	"github.com/rlematch/rlematch/core/internal/spare"
	"github.com/rlematch/rlematch/core/internal/text"
)

// Replacement returns the maximal runs that replace a pattern's matches. They are valid until it is called again.
type Replacement func(pattern int) ([]rle.Run, error)

// Check returns an error unless a matcher's matches can be replaced by so many replacements. The rest of this
// package may be used only after that. It then knows that the matcher is package scan's, since rules have no other
// kind than Overlapping.
func Check(facts *matcher.Facts, replacements int) error {
	switch {
	case facts.Kind == matcher.Overlapping:
		return fmt.Errorf("%w: overlapping matches cannot be replaced, so those of rules cannot be replaced either; "+
			"compile patterns with the kind earliest, leftmost-first or leftmost-longest", rle.ErrInvalidArgument)
	case replacements != facts.Patterns:
		return fmt.Errorf("%w: %d replacements for %d patterns", rle.ErrInvalidArgument, replacements, facts.Patterns)
	}
	return nil
}

// outputOf returns where a call's runs go: to its Output, or else into a slice.
func outputOf(c *matcher.Call, out *[]rle.Run) func([]rle.Run) error {
	if c.Output != nil {
		return c.Output
	}
	return func(runs []rle.Run) error {
		*out = append(rle.Doubled(*out, len(runs)), runs...)
		return nil
	}
}

// Whole returns the worker's text with its matches replaced.
func Whole(w *search.Worker, replacement Replacement) (out []rle.Run, err error) {
	output := matcher.CountAheadIfMany(&w.Call, w.Text.Len(), outputOf(&w.Call, &out), func(uint64) (uint64, error) {
		countingCopy := w.ForkToCount()
		defer countingCopy.Close()
		return rewriteWhole(countingCopy, replacement, nil)
	})
	if _, err := rewriteWhole(w, replacement, output); err != nil {
		return nil, err
	}
	return out, nil
}

// rewriteWhole returns the number of runs in the output, which it only counts if output is nil.
func rewriteWhole(w *search.Worker, replacement Replacement, output func([]rle.Run) error) (uint64, error) {
	r := &rewriter{replacement: replacement, limit: w.MaxMatches, meter: &w.Meter, output: output, source: w.Text.Between(0, w.Text.Len())}
	err := parallel.OverText(w, func(w *search.Worker, emit func([]scan.Series) error) error {
		return w.Search.(*scan.Scanner).EachSeries(emit, &w.Meter)
	}, func(series []scan.Series, by uint64) uint64 {
		for i := range series {
			series[i].Start += by
		}
		return series[len(series)-1].End()
	}, r.rewrite)
	if err == nil {
		err = r.copyUpTo(rle.Unbounded)
	}
	return uint64(r.runs), err
}

// A call whose output may have more runs than this counts them first.
const mostUncounted = 1 << 26

var spareRuns spare.Pool[rle.Run]

// Replacer implements core.Replacer, whose methods have the full documentation.
type Replacer struct {
	matcher.Call // set for each call

	scanner  scan.BorrowingScanner
	rewriter rewriter
	edge     text.Edge // where the last interval ended, if the text so far ends with one
	longest  int       // the most runs in a replacement
	Failure  error     // why it accepts no more chunks, or nil
}

// NewReplacer takes over the replacements, which are maximal runs.
func NewReplacer(m matcher.Matcher, replacements [][]rle.Run) Replacer {
	r := Replacer{scanner: scan.NewBorrowingScanner(m.(*scan.Program)), longest: 1}
	for _, runs := range replacements {
		r.longest = max(r.longest, len(runs))
	}
	r.rewriter.replacement = func(pattern int) ([]rle.Run, error) { return replacements[pattern], nil }
	return r
}

// Feed takes a chunk, which may be the final one. It returns the output up to where a match may yet start.
func (r *Replacer) Feed(chunk text.Reader, final bool) (out []rle.Run, err error) {
	chunk.Before = r.edge
	runs, end, err := chunk.AppendTo(nil, r.scanner.End(), &r.Meter)
	if err != nil {
		return nil, err
	}
	w := &r.rewriter
	w.limit, w.meter, w.runs = r.MaxMatches, &r.Meter, 0
	// Output that is too great must be refused before anything has changed.
	if (r.scanner.MostDecided(len(runs)+len(w.unread), end)+1)*float64(r.longest+2) > float64(min(w.limit, mostUncounted)) {
		err := r.CountAhead(func(uint64) (uint64, error) {
			r.scanner.Borrow()
			defer r.scanner.Undo()
			countingCopy := w.countingCopy()
			err := r.rewrite(countingCopy, runs, final)
			return uint64(countingCopy.runs), err
		})
		if err != nil {
			return nil, err
		}
	}

	if r.scanner.WorthBorrowing(len(runs)) {
		r.scanner.Borrow()
	}
	w.output, w.batch = outputOf(&r.Call, &out), spareRuns.Grow(w.batch, min(len(runs), outputBatch))
	if err = r.rewrite(w, runs, final); err == nil {
		err = r.Meter.Finish()
	}
	w.output, w.batch = nil, spareRuns.Release(w.batch)
	if err != nil {
		r.scanner.Undo()
		r.Failure = fmt.Errorf("an earlier call failed: %w", err)
		return nil, err
	}
	r.scanner.GiveBack()
	r.edge = chunk.Text.EdgeAfter(r.edge)
	if final {
		r.Failure = rle.ErrFinished
	}
	// unread is now the tail of an array that held the whole chunk. Copy it, so that the array can be freed.
	if len(runs) > len(w.unread) {
		w.unread = slices.Clone(w.unread)
	}
	return out, nil
}

func (r *Replacer) rewrite(w *rewriter, runs []rle.Run, final bool) error {
	w.unread = rle.AppendAll(slices.Grow(w.unread, len(runs)), runs)
	s := r.scanner.Scanner
	s.Input, s.Final = text.OfRuns(runs), final
	err := s.EachSeries(w.rewrite, &r.Meter)
	if err == nil {
		err = w.copyUpTo(s.EarliestFutureStart())
	}
	s.Input = text.Reader{}
	return err
}
