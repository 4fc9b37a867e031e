package text

import (
	"bytes"
	"fmt"
	"math"
	"unsafe"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// In a part of intervals, an element is one row together with the gap between it and the row before. So
// it may be two runs. A row has no gap if it is the first of its text, or comes after another layout.
//
// Starts and ends are coordinates, which are signed. A position counts from the first start of its text.

// Gap is the value of what lies between intervals. It need not be of their symbols' type.
type Gap struct {
	Type kernel.Numeric
	Key  int64 // see kernel.Numeric.Key; an integer's is its symbol
}

// Spacing holds what a part of intervals has beside its symbols and its ends.
type Spacing struct {
	Starts Column
	Gap    Gap

	before Edge // of the part before
}

// Edge is the coordinate at which an interval ends, if there is one.
type Edge struct {
	End   int64
	IsSet bool
}

// OfIntervals returns the text of a part that has symbols and ends.
func OfIntervals(p Part, starts Column, gap Gap) Text {
	p.Layout, p.Spacing, p.To = Intervals, &Spacing{Starts: starts, Gap: gap}, math.MaxUint64
	switch {
	case starts.Len() != p.len() || p.Extents.Len() != p.len():
		return Text{Err: fmt.Errorf("%w: %d symbols, %d starts and %d ends", rle.ErrInvalidText, p.len(), starts.Len(), p.Extents.Len())}
	case starts.Type != kernel.Int64 || p.Extents.Type != kernel.Int64:
		return Text{Err: fmt.Errorf("%w: starts and ends are integers, not floats", rle.ErrInvalidText)}
	}
	return New(p)
}

// follow makes a part the one after an edge.
func (p *Part) follow(before Edge) {
	if p.Layout == Intervals && p.Spacing.before != before {
		p.Spacing = &Spacing{p.Spacing.Starts, p.Spacing.Gap, before}
	}
}

// edgeAfter returns the edge that a part leaves, given the one before it.
func (p *Part) edgeAfter(before Edge) Edge {
	if p.len() == 0 {
		return before
	}
	return p.edgeBefore(p.len())
}

func (p *Part) edgeBefore(row int) Edge {
	switch {
	case p.Layout != Intervals:
		return Edge{}
	case row == 0:
		return p.Spacing.before
	}
	return Edge{int64(p.Extents.At(row - 1)), true}
}

// EdgeAfter returns the edge that a text leaves for the next chunk, given the one before it.
func (t *Text) EdgeAfter(before Edge) Edge {
	if t.parts == nil {
		return t.only.edgeAfter(before)
	}
	for i := range t.parts {
		before = t.parts[i].edgeAfter(before)
	}
	return before
}

// edge returns the one before the reader's element, which is a row of a part.
func (r *Reader) edge(p *Part, row int) Edge {
	if r.At == r.Origin {
		return r.Before
	}
	return p.edgeBefore(row)
}

// Interval returns the coordinates of a row of a part of intervals, unchecked.
func (p *Part) Interval(row int) (start, end int64) {
	return int64(p.Spacing.Starts.At(row)), int64(p.Extents.At(row))
}

var errCoordinate = fmt.Errorf("%w: a start or an end is above 2^63-1", rle.ErrInvalidText)

// lengths checks a row, and returns the lengths of its gap and of itself.
func (p *Part) lengths(row int, before Edge) (gap, length uint64, err error) {
	start, end := p.Interval(row)
	switch {
	case !p.fits(row):
		return 0, 0, errCoordinate
	case end < start:
		return 0, 0, fmt.Errorf("%w: it ends before it starts, at %d from %d; swap them, or drop it", rle.ErrInvalidText, end, start)
	case !before.IsSet:
		return 0, uint64(end - start), nil
	case start < before.End:
		return 0, 0, fmt.Errorf("%w: it starts at %d, and the row before it ends at %d; sort the rows, and merge or trim those that overlap",
			rle.ErrInvalidText, start, before.End)
	}
	return uint64(start - before.End), uint64(end - start), nil
}

// adjoins reports whether n rows have no gaps, so that their ends can be read as run ends.
// It only knows that of columns that have one type.
func (p *Part) adjoins(from, n int) bool {
	starts, ends := &p.Spacing.Starts, &p.Extents
	return from > 0 && starts.Size == ends.Size && starts.Signed == ends.Signed &&
		bytes.Equal(starts.Data[from<<starts.Size:(from+n)<<starts.Size], ends.Data[(from-1)<<ends.Size:(from+n-1)<<ends.Size])
}

// coordinates returns n integers of a column: where they lie if they have 64 bits, and otherwise in scratch.
func (c *Column) coordinates(from, n int, scratch []uint64) []int64 {
	if c.Size == 3 {
		return sliceOf[int64](c.Data[from<<3:])[:n]
	}
	c.widen(scratch[:n], from)
	return sliceOf[int64](bytesOf(scratch))[:n]
}

func sliceOf[T any](data []byte) []T {
	var element T
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(data))), len(data)/int(unsafe.Sizeof(element)))
}

// fits reports whether a row's coordinates are within int64. Among rows that do not go
// back, those of the first are the least, and so the only ones that could have wrapped around.
func (p *Part) fits(row int) bool {
	start, end := p.Interval(row)
	return (start >= 0 || p.Spacing.Starts.Signed) && (end >= 0 || p.Extents.Signed)
}

// Length checks the text, and returns the number of symbols that it decodes to.
func (t *Text) Length(meter *pace.Meter) (uint64, error) {
	if length, ok, err := t.lengthOfIntervals(meter); ok || err != nil {
		return length, err
	}
	reader := t.Between(0, t.Len())
	_, length, err := reader.Measure(meter)
	return length, err
}

// lengthOfIntervals reads no symbols. It gives up on a fault, on other layouts, and on a table, which must be checked.
func (t *Text) lengthOfIntervals(meter *pace.Meter) (length uint64, ok bool, err error) {
	p := &t.only
	if t.parts != nil || p.Layout != Intervals || p.Table != nil || p.len() == 0 || !p.fits(0) {
		return 0, false, nil
	}
	first, _ := p.Interval(0)
	edge, scratch := first, make([]uint64, 2*min(p.len(), mostRows))
	for from := 0; from < p.len(); from += mostRows {
		n := min(p.len()-from, mostRows)
		ends := p.Extents.coordinates(from, n, scratch[n:])
		if !kernel.InOrder(p.Spacing.Starts.coordinates(from, n, scratch), ends, edge) {
			return 0, false, nil
		}
		edge, meter.Done = ends[n-1], uint64(from+n)
		if err := meter.Spend(n); err != nil {
			return 0, false, err
		}
	}
	return uint64(edge - first), uint64(edge-first) <= rle.MaxLength, nil
}

// rowsInBlock leaves room in a block for a gap before each.
const rowsInBlock = Block / 2

// fillRows is fill for a part of intervals.
func (r *Reader) fillRows(w *Window, p *Part, from, mostWords int) error {
	n := min(r.End-r.At, p.len()-from)
	w.reserve(2 * min(n, rowsInBlock))
	// The kernels compare each run with the one before, so the first of a text is read without them.
	if n <= fewElements || w.Lengths[w.N-1] == 0 || !r.edge(p, from).IsSet {
		return r.readSlowly(w, p, from, min(n, fewElements))
	}
	if words := min(n, mostWords); w.Packing.On && r.At != r.Origin && p.adjoins(from, words) {
		if elements, ok := p.readWords(w, from, words, words); ok {
			r.At += elements
			return nil
		}
	}
	n = min(n, rowsInBlock)
	if runs := p.loadRows(w, from, n, r.edge(p, from).End); runs > 0 {
		allBits, maximal := kernel.Accumulate(w.Symbols[w.N-1:][:1+runs], w.Lengths[w.N-1:], w.Ends[w.N-1:])
		if w.accept(runs, allBits, maximal) {
			r.At += n
			return nil
		}
	}
	return r.readSlowly(w, p, from, n)
}

// loadRows is load for intervals. It writes a run for each row, and one for each gap that is not empty.
func (p *Part) loadRows(w *Window, from, n int, before int64) (runs int) {
	// The rows' symbols wait in the second half of their room, where no run can overtake them.
	symbols, lengths, scratch := w.Symbols[w.N:][:2*n], w.Lengths[w.N:][:2*n], w.Ends[w.N:][:2*n]
	own, gap := symbols[n:], uint64(p.Spacing.Gap.Key)
	p.Symbols.widen(own, from)
	if !p.fits(from) || !lookUp(own, p.Table) {
		return 0
	}
	starts, ends := p.Spacing.Starts.coordinates(from, n, scratch), p.Extents.coordinates(from, n, scratch[n:])
	for i, symbol := range own {
		start, end := starts[i], ends[i]
		if start < before || end < start {
			return 0
		}
		symbols[runs], lengths[runs] = gap, uint64(start-before)
		runs += rle.Bit(start != before)
		symbols[runs], lengths[runs] = symbol, uint64(end-start)
		runs, before = runs+1, end
	}
	return runs
}
