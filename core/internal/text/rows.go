package text

import (
	"fmt"
	"slices"
	"unsafe"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// Rows reads a text's elements in any order, and as they were given: none is merged or left out.
type Rows struct {
	// Like has no data, and the type in which Numbers returns the symbols.
	Like kernel.Numbers
	// AllDense says that every element has the length 1.
	AllDense bool
	// HasIntervals says that a row may start after the one before it ends.
	HasIntervals bool
	// Origin is the first element of the text that is being read. It has no gap, and error messages call it number 0.
	Origin int

	parts  []Part
	latest *Part
	column *Column
	copied []uint64
}

var (
	signedIntegers = kernel.Numbers{Integers: kernel.Integers{Size: 3, Signed: true}}
	doubles        = kernel.Numbers{Integers: kernel.Integers{Size: 3}, Type: kernel.Float64}
)

// SameType reports whether two arrays hold numbers of one type.
func SameType(a, b *kernel.Numbers) bool {
	return a.Type == b.Type && a.Size == b.Size && a.Signed == b.Signed
}

// Rows returns a reader of the elements. If column is not nil, it stands in for
// the symbols: it has a number for each element, and is laid out as they are.
func (t *Text) Rows(column *Column) *Rows {
	r := &Rows{Like: signedIntegers, AllDense: true, column: column}
	for _, p := range t.Parts() {
		if p.len() == 0 {
			continue
		}
		own := p.numberType()
		switch {
		case len(r.parts) == 0 || SameType(&own, &r.Like):
			r.Like = own
		case own.Type != kernel.Int64 || r.Like.Type != kernel.Int64:
			r.Like = doubles
		default:
			r.Like = signedIntegers
		}
		r.parts, r.AllDense = append(r.parts, p), r.AllDense && p.Layout == Dense
		r.HasIntervals = r.HasIntervals || p.Layout == Intervals
	}
	if column != nil {
		r.Like = column.Numbers
	}
	r.Like.Data, r.latest = nil, &Part{}
	return r
}

// numberType is that of the part's symbols. Those of runs and of tables count as signed, as they do for rules.
func (p *Part) numberType() kernel.Numbers {
	if p.Layout == Pairs || p.Table != nil {
		return signedIntegers
	}
	return p.Symbols.Numbers
}

// partOf returns the part that holds an element, and its index there.
func (r *Rows) partOf(element int) (*Part, int) {
	if uint(element-r.latest.first) >= uint(r.latest.len()) {
		after, _ := slices.BinarySearchFunc(r.parts, element+1, func(p Part, first int) int { return p.first - first })
		r.latest = &r.parts[after-1]
	}
	return r.latest, element - r.latest.first
}

// InPlace returns the symbols of all elements, if they lie in order in one array. Otherwise it returns nil.
func (r *Rows) InPlace() []byte {
	switch {
	case slices.ContainsFunc(r.parts, func(p Part) bool { return p.Axis.Stride != 0 }):
		return nil
	case r.column != nil:
		return r.column.Data
	case len(r.parts) == 1 && r.parts[0].Table == nil:
		return r.parts[0].Symbols.Data
	}
	return nil
}

// Numbers returns the symbols of at least one and at most n elements. They are valid until the next call.
func (r *Rows) Numbers(element, n int) ([]byte, error) {
	p, i := r.partOf(element)
	n = min(n, p.len()-i)
	r.copied = slices.Grow(r.copied[:0], 2*n)[:2*n]
	wide, gathered := r.copied[:n], bytesOf(r.copied[n:])
	given, table := p.Symbols.Numbers, p.Table
	if r.column != nil {
		given, table = r.column.Numbers, nil
		given.Data = given.Data[p.first<<given.Size:]
	}
	switch {
	case p.Layout == Pairs && r.column == nil:
		for at, run := range p.Runs[i : i+n] {
			wide[at] = run.Symbol
		}
		given = signedIntegers
		given.Data = bytesOf(wide)
	case p.Axis.Stride != 0:
		n = min(n, p.Axis.Length-i%p.Axis.Length)
		kernel.Transpose(gathered, given.Data[p.Axis.Place(i)<<given.Size:], n, 1, p.Axis.Stride, given.Size)
		given.Data, wide = gathered[:n<<given.Size], wide[:n]
	default:
		given.Data = given.Data[i<<given.Size : (i+n)<<given.Size]
	}
	if table != nil {
		kernel.Widen(wide, given.Integers)
		for at, code := range wide {
			if code >= uint64(len(table)) {
				return nil, r.place(p, element+at, errCode(code, table))
			}
			wide[at] = table[code]
		}
		given = signedIntegers
		given.Data = bytesOf(wide)
	}
	if SameType(&given, &r.Like) {
		return given.Data, nil
	}
	convert(wide, &given, r.Like.Type)
	return bytesOf(wide), nil
}

// convert writes numbers as integers of 64 bits, or as doubles. It may do so in place.
func convert(out []uint64, given *kernel.Numbers, to kernel.Numeric) {
	floats := unsafe.Slice((*float64)(unsafe.Pointer(&out[0])), len(out))
	if given.Type == kernel.Float32 {
		for i, single := range unsafe.Slice((*float32)(unsafe.Pointer(&given.Data[0])), len(out)) {
			floats[i] = float64(single)
		}
		return
	}
	kernel.Widen(out, given.Integers)
	if to == kernel.Int64 {
		return
	}
	for i, integer := range out {
		floats[i] = float64(int64(integer))
		if integer == rle.Null {
			out[i] = rle.Unbounded // a NaN
		}
	}
}

func bytesOf(words []uint64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), 8*len(words))
}

// Positions is given where an element starts, in positions[0], and fills the rest with where it and the next ones end.
// With HasIntervals, it also fills starts with where each row starts, after its gap.
func (r *Rows) Positions(positions, starts []uint64, element int) error {
	for len(positions) > 1 {
		p, from := r.partOf(element)
		n := min(len(positions)-1, p.len()-from)
		own, before, isDone := positions[:n+1], r.edgeBefore(p, from), false
		if p.Layout == Intervals {
			isDone = p.positionsOfRows(own, starts[:n], from, before)
		} else {
			isDone = p.positionsQuickly(own, from)
			if r.HasIntervals {
				copy(starts, own[:n])
			}
		}
		for i := 0; i < n && !isDone; i, before = i+1, p.edgeBefore(from+i+1) {
			gap, run, err := p.element(from+i, before)
			if own[i+1] = rle.Sum(own[i], rle.Sum(gap.Length, run.Length)); err == nil && own[i+1] > rle.MaxLength {
				err = rle.ErrOverflow
			}
			if err != nil {
				return r.place(p, element+i, err)
			}
			if r.HasIntervals {
				starts[i] = own[i] + gap.Length
			}
		}
		positions, starts, element = positions[n:], starts[min(n, len(starts)):], element+n
	}
	return nil
}

// Skip returns where n elements end, given where they start, if that can be told without reading them all.
func (r *Rows) Skip(position uint64, element, n int) (end uint64, ok bool) {
	p, from := r.partOf(element)
	before := r.edgeBefore(p, from)
	if !before.IsSet || n > p.len()-from {
		return 0, false
	}
	last := int64(p.Extents.At(from + n - 1))
	length := uint64(last - before.End)
	return position + length, last >= before.End && length <= rle.MaxLength-position
}

func (r *Rows) edgeBefore(p *Part, row int) Edge {
	if p.first+row == r.Origin {
		return Edge{}
	}
	return p.edgeBefore(row)
}

// positionsOfRows is positionsQuickly for intervals.
func (p *Part) positionsOfRows(positions, starts []uint64, from int, before Edge) bool {
	n := len(starts)
	ends := positions[1:][:n]
	givenStarts, givenEnds := p.Spacing.Starts.coordinates(from, n, starts), p.Extents.coordinates(from, n, ends)
	if !before.IsSet {
		before.End = givenStarts[0]
	}
	if !p.fits(from) || uint64(givenEnds[n-1]-before.End) > rle.MaxLength-positions[0] {
		return false
	}
	edge, shift := before.End, positions[0]-uint64(before.End)
	for i := range starts {
		start, end := givenStarts[i], givenEnds[i]
		if start < edge || end < start {
			return false
		}
		starts[i], ends[i], edge = uint64(start)+shift, uint64(end)+shift, end
	}
	return true
}

// positionsQuickly returns false if a length may be invalid, or their sum too great.
func (p *Part) positionsQuickly(positions []uint64, from int) bool {
	var lengthBits uint64
	ends, position := positions[1:], positions[0]
	switch p.Layout {
	case Pairs:
		for i, run := range p.Runs[from:][:len(ends)] {
			position += run.Length
			ends[i], lengthBits = position, lengthBits|run.Length
		}
	case Lengths:
		lengthBits = addUp(positions, p.Extents.from(from))
	case Ends:
		lengthBits = p.positionsOfEnds(positions, from)
	case Dense:
		for i := range ends {
			ends[i] = position + uint64(i+1)
		}
	}
	return lengthBits <= rle.MaxLength/uint64(len(ends)) && ends[len(ends)-1] <= rle.MaxLength
}

func (r *Rows) place(p *Part, element int, err error) error {
	return p.place(element-r.Origin, err)
}

// place prefixes an error with the number of an element.
func (p *Part) place(element int, err error) error {
	switch p.Layout {
	case Dense:
		return fmt.Errorf("element %d: %w", element, err)
	case Intervals:
		return fmt.Errorf("row %d: %w", element, err)
	}
	return fmt.Errorf("run %d: %w", element, err)
}

func errCode(code uint64, table []uint64) error {
	return fmt.Errorf("%w: code %d is not in a table of %d symbols", rle.ErrInvalidText, int64(code), len(table))
}
