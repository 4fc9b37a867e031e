package text

import (
	"slices"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// SmallTable is the most symbols in a table that Values leaves unapplied.
const SmallTable = 48

// Values is a block of a text in its own type, floats too, and where it lies if it can be.
// Unlike a window's runs, neighbours may be equal. None has the length 0.
type Values struct {
	kernel.Numbers
	// If Table is not nil, the numbers are valid indexes into it.
	Table []uint64
	// Positions has where each value starts, and where the last ends. It is nil if each has the length 1.
	Positions []uint64
	// Marks is for the caller to set: indexes of elements within the block, which do not fall, and may
	// be that of its end. Texts end there. ReadValues turns them into indexes of values, which differ
	// if there are gaps or empty runs.
	Marks []uint16
	// Gaps is empty, or a plane of the values that lie between intervals. Those are Gap, whatever their numbers say.
	Gaps []uint64
	Gap  Gap

	positions, copied []uint64
	rows              rowScratch
}

// HasFloats reports whether any part holds floats, which only ReadValues takes.
func (t *Text) HasFloats() bool {
	return t.only.hasFloats() || slices.ContainsFunc(t.parts, func(p Part) bool { return p.hasFloats() })
}

func (p *Part) hasFloats() bool {
	return p.Symbols.Type != kernel.Int64 || p.Layout == Intervals && p.Spacing.Gap.Type != kernel.Int64
}

// Contiguous is how many of the next elements ReadValues can take at once.
func (r *Reader) Contiguous() int {
	p, i := r.Text.partOf(r.At)
	if p.Layout == Intervals {
		return min(r.End-r.At, p.len()-i, mostRows)
	}
	return min(r.End-r.At, p.len()-i)
}

// ReadValues reads n elements, at most Contiguous, as if they came at a position. Intervals may give twice as many values.
func (r *Reader) ReadValues(v *Values, n int, position uint64) error {
	p, from := r.Text.partOf(r.At)
	v.Numbers, v.Table, v.Positions, v.Gaps = p.Symbols.Numbers, p.Table, nil, v.Gaps[:0]
	if p.Layout == Intervals {
		return r.readRows(v, p, from, n, position)
	}
	if p.Layout != Dense {
		v.positions = slices.Grow(v.positions[:0], n+1)[:n+1]
		v.Positions, v.positions[0] = v.positions, position
	}
	// The quick loops only gather evidence. Whatever they doubt, checkEach reads again.
	var lengthBits uint64
	switch p.Layout {
	case Pairs:
		lengthBits = v.splitRuns(p.Runs[from : from+n])
	case Lengths:
		lengthBits = addUp(v.Positions, p.Extents.from(from))
	case Ends:
		lengthBits = p.positionsOfEnds(v.Positions, from)
	}
	if p.Layout != Pairs {
		v.Data = v.Data[from<<v.Size : (from+n)<<v.Size]
	}
	end := position + uint64(n)
	if v.Positions != nil {
		end = v.Positions[n]
	}
	if lengthBits > rle.MaxLength/uint64(n) || end > rle.MaxLength || !v.checkTable() {
		return r.checkEach(v, p, from, n, position)
	}
	r.At += n
	return nil
}

// Each of the next three fills in positions after the first. It returns the bits of
// all lengths less one, which is a great number if any length is great, 0 or negative.

func (v *Values) splitRuns(runs []rle.Run) (lengthBits uint64) {
	symbols, ends, position := v.copy(len(runs), wideIntegers), v.Positions[1:][:len(runs)], v.Positions[0]
	for i, run := range runs {
		position += run.Length
		symbols[i], ends[i], lengthBits = run.Symbol, position, lengthBits|(run.Length-1)
	}
	return lengthBits
}

func addUp(positions []uint64, lengths kernel.Integers) (lengthBits uint64) {
	wide := positions[1:]
	if lengths.Size == 3 {
		wide = sliceOf[uint64](lengths.Data)
	} else {
		kernel.Widen(wide, lengths)
	}
	return kernel.AddUp(positions[1:], wide, positions[0])
}

func (p *Part) positionsOfEnds(positions []uint64, from int) (lengthBits uint64) {
	ends, before := positions[1:], p.endBefore(from)
	p.Extents.widen(ends, from)
	if before < p.From || before > rle.MaxLength || ends[len(ends)-1] > min(p.To, rle.MaxLength) {
		return rle.Unbounded
	}
	shift := positions[0] - before
	for i, end := range ends {
		ends[i], lengthBits, before = end+shift, lengthBits|(end-before-1), end
	}
	return lengthBits
}

var wideIntegers = kernel.Numbers{Integers: kernel.Integers{Size: 3}}

// copy makes the block's numbers n of a type in its own memory, and returns that memory.
func (v *Values) copy(n int, like kernel.Numbers) []uint64 {
	v.copied = slices.Grow(v.copied[:0], n)[:n]
	v.Numbers, v.Table = like, nil
	v.Data = bytesOf(v.copied)[:n<<like.Size]
	return v.copied
}

// checkTable reports whether all indexes are in the table. It applies one that is large.
func (v *Values) checkTable() bool {
	table, codes, n := v.Table, v.Numbers, v.Len()
	if table == nil {
		return true
	}
	if len(table) == 0 || len(table) > min(SmallTable, n) {
		symbols := v.copy(n, wideIntegers)
		kernel.Widen(symbols, codes.Integers)
		return lookUp(symbols, table)
	}
	v.copied = slices.Grow(v.copied[:0], (n+63)/64)[:(n+63)/64]
	above := func(cut int) int {
		kernel.Above(v.copied, &codes, int64(cut))
		return kernel.CountBits(v.copied)
	}
	least, _ := codes.Limits()
	return above(len(table)-1) == 0 && (least == 0 || above(-1) == n)
}

// checkEach copies the block element by element. It names a fault, and leaves out the runs that are empty.
func (r *Reader) checkEach(v *Values, p *Part, from, n int, position uint64) error {
	like := wideIntegers
	if p.Symbols.Type != kernel.Int64 {
		like = p.Symbols.Numbers
	}
	wide := v.copy(n, like)
	narrow := sliceOf[uint32](bytesOf(wide))
	v.positions = append(v.positions[:0], position)
	marks := v.Marks
	for i := range n {
		kept := len(v.positions) - 1
		for ; len(marks) > 0 && int(marks[0]) == i; marks = marks[1:] {
			marks[0] = uint16(kept)
		}
		run, err := p.run(from + i)
		if err == nil && run.Length > rle.MaxLength-position {
			err = rle.ErrOverflow
		}
		if err != nil {
			return r.place(p, err)
		}
		if like.Size == 2 {
			narrow[kept] = uint32(run.Symbol)
		} else {
			wide[kept] = run.Symbol
		}
		position += run.Length
		if run.Length > 0 {
			v.positions = append(v.positions, position)
		}
		r.At++
	}
	for i := range marks {
		marks[i] = uint16(len(v.positions) - 1)
	}
	v.Data, v.Positions = v.Data[:(len(v.positions)-1)<<v.Size], v.positions
	return nil
}
