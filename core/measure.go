package core

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/measure"
	"github.com/rlematch/rlematch/core/internal/text"
)

// Measures asks for statistics of the rows that each match overlaps. A row is an element of the text: see
// [Text.Len]. Give each statistic that you want a slice with a place for every match, and leave the others nil.
//
// Skipped are rows of length 0, the gaps between intervals, and missing values: NaN, and [Null] among integers of
// 64 bits. If nothing is left, Count and Sum are 0, positions and Row are -1, other floats are NaN, and other
// integers 0.
type Measures struct {
	// Of has a number for each row, and is laid out as the text's symbols are. It takes no table.
	// Without it, the symbols themselves are measured.
	Of Column

	// Min and Max must have the type of the values. The symbols of a []Run or of a table are int64. So are
	// those of joined texts that differ in type, unless one has floats: then all are float64.
	Min, Max Column
	// ArgMin and ArgMax are the first position in the match that has the least or the greatest value.
	ArgMin, ArgMax []int64
	// In Sum and Mean, a row counts for its length inside the match.
	Sum, Mean []float64
	// Count is the length that has a value.
	Count []uint64
	// Row is the index, within its text, of the first row that has a value.
	Row []int64
}

// Measure works out statistics of matches in the text, or of any other spans: they may come in any order, and
// their patterns are ignored. After an error the statistics mean nothing.
//
// Its time follows the rows and the matches, and never the lengths. Where long matches overlap, each costs the
// logarithm of its rows, and the call takes about two bytes for each row. It reads the text only where it must,
// so it may miss a fault.
func (t Text) Measure(ctx context.Context, matches []Match, m Measures, options ...SearchOption) error {
	job := measure.Job{Offsets: []int{0, t.Len()}, Matches: slices.All([][]Match{matches}), IsOne: true}
	return t.measure(ctx, &job, &m, options)
}

// MeasureMany is [Text.Measure] for texts that lie end to end, as in [Dictionary.ScanMany]. matches yields the index
// of a text and matches in it, as [slices.All] does of the result of [Dictionary.FindMany]. The statistics are in
// the order of all those matches.
func (t Text) MeasureMany(ctx context.Context, offsets []int, matches iter.Seq2[int, []Match], m Measures, options ...SearchOption) error {
	return t.measure(ctx, &measure.Job{Offsets: offsets, Matches: matches}, &m, options)
}

func (t *Text) measure(ctx context.Context, job *measure.Job, m *Measures, options []SearchOption) error {
	var call matcher.Call
	if err := beginCall(ctx, &call, &t.text, options); err != nil {
		return err
	}
	if m.Of.table != nil || m.Min.table != nil || m.Max.table != nil {
		return fmt.Errorf("%w: the columns of Measures take no table", ErrInvalidArgument)
	}
	job.Text, job.Tuning, job.Meter = &t.text, measure.Usual, &call.Meter
	job.Request = measure.Request{
		Column: m.Of.orNil(), Min: m.Min.orNil(), Max: m.Max.orNil(),
		ArgMin: m.ArgMin, ArgMax: m.ArgMax, Row: m.Row, Count: m.Count, Sum: m.Sum, Mean: m.Mean,
	}
	if err := job.Run(); err != nil {
		return err
	}
	return call.Meter.Finish()
}

// orNil returns nil for the zero Column.
func (c *Column) orNil() *text.Column {
	if own := &c.column; own.Data != nil || own.Size != 0 || own.Signed {
		return own
	}
	return nil
}
