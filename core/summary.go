package core

import (
	"context"
	"fmt"
	"unsafe"

	"github.com/rlematch/rlematch/core/internal/summary"
)

// Summary is one number for all the matches of a pattern in a text.
type Summary int

// The summaries. Lengths and positions are in symbols, and positions count from the start of each text.
const (
	SummaryCount   = Summary(summary.Count)   // the number of matches
	SummaryTotal   = Summary(summary.Total)   // the length that they cover, with an overlap counted once
	SummaryLongest = Summary(summary.Longest) // the length of the longest, or 0
	SummaryFirst   = Summary(summary.First)   // the earliest start, or -1
	SummaryLast    = Summary(summary.Last)    // the latest end, or -1
)

// SummarizeMany is [Dictionary.CountMany] for any summary: it sets out[i*d.Len()+p] to that of pattern p in text i.
// It gathers no matches. For each year of a grid's lines, give offsets that cut the lines into years.
func (d *Dictionary) SummarizeMany(ctx context.Context, t Text, offsets []int, s Summary, out []int64, options ...SearchOption) error {
	if s < SummaryCount || s > SummaryLast {
		return fmt.Errorf("%w: there is no summary %d", ErrInvalidArgument, s)
	}
	cells := unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(out))), len(out))
	return d.summarize(ctx, &t, offsets, summary.Statistic(s), cells, options)
}
