package core

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"unsafe"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/text"
)

// Text is a view of the caller's data as something to search. Making one copies
// nothing and checks little; a fault is reported by the call that reads it.
// The zero Text is empty.
type Text struct{ text text.Text }

// Integer is any type that a column may have. A negative symbol is the same
// symbol at every width: -1 is 2^64-1.
type Integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

// Column is a view of a slice of integers of any width, or of floats.
type Column struct {
	column text.Column
	table  []uint64
}

// ColumnOf views values as a column.
func ColumnOf[T Integer](values []T) Column {
	width := unsafe.Sizeof(T(0))
	data := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(width))
	integers := kernel.Integers{Data: data, Size: uint8(bits.TrailingZeros(uint(width))), Signed: ^T(0) < 0}
	return Column{column: text.Column{Numbers: kernel.Numbers{Integers: integers}}}
}

// FloatsOf views floats as a column of symbols, which only rules can search.
func FloatsOf[T ~float32 | ~float64](values []T) Column {
	numeric := kernel.Float64
	if unsafe.Sizeof(T(0)) == 4 {
		numeric = kernel.Float32
	}
	data := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)<<numeric.Size())
	return Column{column: text.Column{Numbers: kernel.Numbers{Integers: kernel.Integers{Data: data, Size: numeric.Size()}, Type: numeric}}}
}

// Through makes a column of symbols hold indexes into a table of symbols, as a
// categorical or dictionary-encoded array does. It has no effect on lengths or ends.
func (c Column) Through(table []uint64) Column {
	c.table = table
	if table == nil {
		c.table = []uint64{}
	}
	return c
}

func (c Column) part(layout text.Layout, extents Column) text.Part {
	return text.Part{Layout: layout, Symbols: c.column, Table: c.table, Extents: extents.column}
}

// FromRuns views a slice of runs.
func FromRuns(runs []Run) (t Text) {
	t.text.SetRuns(runs)
	return t
}

// FromColumns views the runs' symbols and lengths in separate columns.
func FromColumns(symbols, lengths Column) Text {
	return Text{text.New(symbols.part(text.Lengths, lengths))}
}

// FromRunEnds views the runs' symbols, and the positions at which they end. The
// first run starts at 0.
func FromRunEnds(symbols, ends Column) Text {
	return FromRunEndsSlice(symbols, ends, 0, math.MaxUint64)
}

// FromRunEndsSlice is [FromRunEnds] for only the positions from start up to
// end, as in a sliced Arrow array. The text's position 0 is start.
func FromRunEndsSlice(symbols, ends Column, start, end uint64) Text {
	if end < start {
		return Text{text.Text{Err: fmt.Errorf("%w: a slice from %d to %d", ErrInvalidText, start, end)}}
	}
	part := symbols.part(text.Ends, ends)
	part.From, part.To = start, end
	return Text{text.New(part)}
}

// FromIntervals views rows that each have a symbol from a start up to an end, as
// in a BED file. They must be sorted and must not overlap; an error names the first
// row that breaks this. What lies between them is gap, which is a symbol such as
// [Null], or for rules a float. Positions count from the first start of each text.
//
// The elements are the rows. Intervals that come right after others, in [Concat]
// or as the next chunk of a [Stream] or [Replacer], go on in the same coordinates,
// with a gap between them. To begin or end a text with a gap, add an empty row.
func FromIntervals[G Integer | ~float32 | ~float64](symbols, starts, ends Column, gap G) Text {
	value := text.Gap{Key: int64(gap)}
	if isFloat := G(1)/2 != 0; isFloat && unsafe.Sizeof(gap) == 4 {
		value = text.Gap{Type: kernel.Float32, Key: kernel.Float32.Key(uint64(math.Float32bits(float32(gap))))}
	} else if isFloat {
		value = text.Gap{Type: kernel.Float64, Key: kernel.Float64.Key(math.Float64bits(float64(gap)))}
	}
	return Text{text.OfIntervals(symbols.part(text.Intervals, ends), starts.column, value)}
}

// FromDense views decoded symbols, which are turned into runs as they are read.
func FromDense(symbols Column) Text { return Text{text.New(symbols.part(text.Dense, Column{}))} }

// FromDenseAxis is [FromDense] for an array in C order that is read along one of
// its axes, such as a grid with time first. length is that axis's, and stride is the
// product of the lengths of the axes after it. The text is the array's lines along
// the axis, one after another, in C order over the other axes. So the offsets 0,
// length, 2*length and so on make each line a text of its own.
func FromDenseAxis(symbols Column, length, stride int) Text {
	return Text{text.AlongAxis(symbols.part(text.Dense, Column{}), text.Axis{Length: length, Stride: stride})}
}

// FromBytes is [FromDense] for bytes.
func FromBytes(data []byte) Text { return FromDense(ColumnOf(data)) }

// Concat views texts, in any layouts, one after another.
func Concat(texts ...Text) Text {
	inner := make([]text.Text, len(texts))
	for i := range texts {
		inner[i] = texts[i].text
	}
	return Text{text.Concat(inner)}
}

// Len is the number of elements: the runs or intervals as given, or the symbols of dense data.
func (t Text) Len() int { return t.text.Len() }

// Runs returns a copy of the text as maximal runs.
func (t Text) Runs(ctx context.Context, options ...SearchOption) ([]Run, error) {
	var runs []Run
	err := t.Visit(ctx, func(batch []Run) error { runs = append(runs, batch...); return nil }, options...)
	if err != nil {
		return nil, err
	}
	return runs, nil
}

// Visit hands the text's maximal runs to visit, in batches that are valid until
// it returns. An error from visit ends the walk and is returned.
func (t Text) Visit(ctx context.Context, visit func([]Run) error, options ...SearchOption) error {
	var call matcher.Call
	if err := beginCall(ctx, &call, &t.text, options); err != nil {
		return err
	}
	var batch []Run
	reader := t.text.Between(0, t.Len())
	_, err := reader.Walk(0, &call.Meter, func(w *text.Window, closed int) error {
		if batch = w.AppendRuns(batch[:0], 0, closed); len(batch) == 0 {
			return nil
		}
		return visit(batch)
	})
	if err != nil {
		return err
	}
	return call.Meter.Finish()
}

// Length checks the text, and returns the number of symbols that it decodes to.
func (t Text) Length(ctx context.Context, options ...SearchOption) (uint64, error) {
	var call matcher.Call
	if err := beginCall(ctx, &call, &t.text, options); err != nil {
		return 0, err
	}
	length, err := t.text.Length(&call.Meter)
	if err != nil {
		return 0, err
	}
	return length, call.Meter.Finish()
}

// Split returns copies, as maximal runs, of strings that lie end to end in the
// text: string i is the elements from offsets[i] up to offsets[i+1].
func (t Text) Split(ctx context.Context, offsets []int) ([][]Run, error) {
	if err := t.text.CheckOffsets(offsets); err != nil {
		return nil, err
	}
	strings := make([][]Run, max(len(offsets)-1, 0))
	meter := &pace.Meter{Context: ctx}
	for i := range strings {
		reader := t.text.Between(offsets[i], offsets[i+1])
		runs, _, err := reader.AppendTo(nil, 0, meter)
		if err != nil {
			return nil, text.PrefixFault(err, "string", i)
		}
		strings[i] = runs
	}
	return strings, nil
}
