// Package text reads a text in any of its layouts, a block at a time, into a window of maximal runs. It is the
// only package that knows about layouts.
//
// An element is one item of the input as it was given: a run, which may be empty or have the same symbol as its
// neighbour, one symbol of a dense part, or one interval. A run is maximal if it is not empty and its neighbours have other
// symbols. A position counts decoded symbols. A fault is an error in the text itself, as opposed to a cancellation
// or a limit.
package text

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// Layout says what the elements of a part are.
type Layout uint8

// The layouts.
const (
	Pairs     Layout = iota // an array of (symbol, length) pairs, in Runs
	Lengths                 // Symbols, and their lengths in Extents
	Ends                    // Symbols, and where they end in Extents
	Dense                   // Symbols, each of length 1
	Intervals               // Symbols, where they end in Extents, and where they start in Spacing
)

// Column is an array of native integers, or floats, of 1<<Size bytes.
type Column struct{ kernel.Numbers }

// At returns an integer, extended by its sign if it has one.
func (c *Column) At(i int) uint64 { return kernel.Element(c.Data[i<<c.Size:], c.Size, c.Signed) }

func (c *Column) widen(out []uint64, from int) { kernel.Widen(out, c.from(from)) }

// from returns the integers from index i on.
func (c *Column) from(i int) kernel.Integers {
	return kernel.Integers{Data: c.Data[i<<c.Size:], Size: c.Size, Signed: c.Signed}
}

// Part is a section of text in one layout.
type Part struct {
	Layout           Layout
	Runs             []rle.Run
	Symbols, Extents Column
	From, To         uint64   // Ends only: the part is clipped to these positions
	Table            []uint64 // if not nil, Symbols holds indexes into it

	Axis    Axis     // Dense only: if not zero, the axis along which Symbols is read
	Spacing *Spacing // Intervals only

	first int // the index in the text of its first element
}

func (p *Part) len() int {
	if p.Layout == Pairs {
		return len(p.Runs)
	}
	return p.Symbols.Len()
}

// element reads one, with its gap if it is an interval after an edge. It
// checks all that can be checked without knowing the position.
func (p *Part) element(i int, before Edge) (gap, run rle.Run, err error) {
	if run, err = p.run(i); err == nil && p.Layout == Intervals {
		gap.Symbol = uint64(p.Spacing.Gap.Key)
		gap.Length, run.Length, err = p.lengths(i, before)
	}
	return gap, run, err
}

// run is element for all layouts but Intervals, of which it gives only the symbol.
func (p *Part) run(i int) (rle.Run, error) {
	if p.Layout == Pairs {
		return p.Runs[i], nil
	}
	run := rle.Run{Symbol: p.Symbols.At(i), Length: 1}
	if p.Table != nil {
		if run.Symbol >= uint64(len(p.Table)) {
			return run, errCode(run.Symbol, p.Table)
		}
		run.Symbol = p.Table[run.Symbol]
	}
	if p.Layout == Dense || p.Layout == Intervals {
		return run, nil
	}
	extent := p.Extents.At(i)
	if p.Extents.Signed && extent > math.MaxInt64 {
		what := map[Layout]string{Lengths: "length", Ends: "run end"}[p.Layout]
		return run, fmt.Errorf("%w: %s %d is negative", rle.ErrInvalidText, what, int64(extent))
	}
	run.Length = extent
	if p.Layout == Ends {
		before := p.endBefore(i)
		if extent < before {
			return run, fmt.Errorf("%w: run end %d is less than the one before, %d", rle.ErrInvalidText, extent, before)
		}
		run.Length = min(max(extent, p.From), p.To) - min(max(before, p.From), p.To)
	}
	return run, nil
}

func (p *Part) endBefore(i int) uint64 {
	if i == 0 {
		return 0
	}
	return p.Extents.At(i - 1)
}

// Text is a sequence of parts. The zero value is empty.
type Text struct {
	only  Part   // held inline so that the usual text costs no allocation
	parts []Part // if not nil, replaces only
	tile  *Part  // the latest that tileOf made; copies of a text that has one must stay on one goroutine
	Err   error  // why the text cannot be read, or nil
}

// New returns the text of one part.
func New(p Part) Text {
	t := Text{only: p}
	if (p.Layout == Lengths || p.Layout == Ends) && p.Symbols.Len() != p.Extents.Len() {
		t.Err = fmt.Errorf("%w: %d symbols but %d lengths or ends", rle.ErrInvalidText, p.Symbols.Len(), p.Extents.Len())
	}
	if p.Extents.Type != kernel.Int64 || p.Table != nil && p.Symbols.Type != kernel.Int64 {
		t.Err = fmt.Errorf("%w: lengths, run ends and the indexes into a table are integers, not floats", rle.ErrInvalidText)
	}
	return t
}

// SetRuns sets the runs of an empty text. It is quicker than New, which copies a whole Part; that shows on short
// texts.
func (t *Text) SetRuns(runs []rle.Run) { t.only.Runs = runs }

// Concat joins texts.
func Concat(texts []Text) Text {
	joined, elements := Text{parts: slices.Grow([]Part(nil), len(texts))}, 0
	var edge Edge
	for i := range texts {
		if texts[i].Err != nil {
			return Text{Err: fmt.Errorf("chunk %d: %w", i, texts[i].Err)}
		}
		for _, p := range texts[i].Parts() {
			p.first = elements
			p.follow(edge)
			elements, edge = elements+p.len(), p.edgeAfter(edge)
			joined.parts = append(joined.parts, p)
		}
	}
	return joined
}

// Parts returns the parts, of which there is at least one. They must not be changed.
func (t *Text) Parts() []Part {
	if t.parts == nil {
		return []Part{t.only}
	}
	return t.parts
}

// Len is the number of elements: runs or intervals as given, or symbols of a dense part.
func (t *Text) Len() int {
	last := &t.only
	if t.parts != nil {
		last = &t.parts[len(t.parts)-1]
	}
	return last.first + last.len()
}

// partOf returns the part that holds an element, and its index there.
func (t *Text) partOf(element int) (*Part, int) {
	p := t.givenPartOf(element)
	if p.Axis.Stride != 0 {
		p = t.tileOf(p, element)
	}
	return p, element - p.first
}

// givenPartOf returns the part that holds an element, and never a tile that was copied from it.
func (t *Text) givenPartOf(element int) *Part {
	if t.parts == nil {
		return &t.only
	}
	return &t.parts[sort.Search(len(t.parts), func(i int) bool { return t.parts[i].first > element })-1]
}

// Dense reports whether the text begins with a dense part.
func (t *Text) Dense() bool {
	if t.parts != nil {
		return t.parts[0].Layout == Dense
	}
	return t.only.Layout == Dense
}

// At reads one element as a run, and the gap before it, which is empty unless it is an interval. In a dense part, the
// run also takes in equal elements that follow, up to limit at most. next is the first element that it leaves out.
func (t *Text) At(element, limit int) (gap, run rle.Run, next int, err error) {
	p, i := t.partOf(element)
	if gap, run, err = p.element(i, p.edgeBefore(i)); err != nil || p.Layout != Dense {
		return gap, run, element + 1, err
	}
	var change [1]uint32
	c, n := &p.Symbols, min(limit-element, p.len()-i, denseBytes)
	if found, _ := kernel.Changes(change[:], c.Data[i<<c.Size:(i+n)<<c.Size], c.Size); found > 0 {
		n = int(change[0])
	}
	run.Length = uint64(n)
	return gap, run, element + n, nil
}

// Between returns a reader of the elements [from, to), which its errors number from 0.
func (t *Text) Between(from, to int) Reader { return Reader{Text: *t, At: from, End: to, Origin: from} }

// OfRuns returns a reader of some runs.
func OfRuns(runs []rle.Run) Reader { return Reader{Text: Text{only: Part{Runs: runs}}, End: len(runs)} }

// CheckOffsets returns the text's Err, or else checks offsets that cut it into many texts.
func (t *Text) CheckOffsets(offsets []int) error {
	if t.Err != nil {
		return t.Err
	}
	for i, offset := range offsets {
		if offset < 0 || offset > t.Len() || i > 0 && offset < offsets[i-1] {
			return fmt.Errorf("%w: offset %d is %d; offsets must not fall, and lie from 0 to %d", rle.ErrInvalidText, i, offset, t.Len())
		}
	}
	return nil
}

// IsFault reports whether an error is a fault in a text.
func IsFault(err error) bool {
	return errors.Is(err, rle.ErrOverflow) || errors.Is(err, rle.ErrInvalidText)
}

// PrefixFault says which of many texts has a fault, as in "text 3: ...". It leaves other errors as they are.
func PrefixFault(err error, what string, index int) error {
	if IsFault(err) {
		return fmt.Errorf("%s %d: %w", what, index, err)
	}
	return err
}
