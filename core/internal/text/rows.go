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
	// Origin is the first element of the text that is being read. It has no gap, and error messages call it number 0.
	Origin int

	parts  []Part
	latest *Part
	column *Column
	copied []uint64

	hasIntervals bool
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
		r.hasIntervals = r.hasIntervals || p.Layout == Intervals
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

// Spans says where some rows lie. Between intervals there may be gaps.
type Spans struct {
	// Starts and Ends are positions once Shift is added, so that intervals need not be copied.
	Starts, Ends []uint64
	Shift        uint64
}

// RowsAt sets the rows that cover some positions, or come after the gaps that do. The searches have no branch, and
// go side by side, so that none waits for its own loads.
//
//go:noinline
func (s *Spans) RowsAt(rows []int, positions []uint64) {
	ends, shift, positions := s.Ends, s.Shift, positions[:len(rows)]
	clear(rows)
	for n := len(ends); n > 1; n -= n >> 1 {
		half := n >> 1
		for i, row := range rows {
			rows[i] = row + half&-rle.Bit(int64(ends[row+half-1]) <= int64(positions[i]-shift))
		}
	}
}

// Start returns the position at which a row starts.
func (s *Spans) Start(row int) uint64 { return s.Starts[row] + s.Shift }

// End returns the position at which a row ends.
func (s *Spans) End(row int) uint64 { return s.Ends[row] + s.Shift }

// IsEmpty reports whether a row has the length 0.
func (s *Spans) IsEmpty(row int) bool { return s.Starts[row] == s.Ends[row] }

// Spans reads n elements, given where the one before them ends. The result may lie in scratch, which it grows.
func (r *Rows) Spans(position uint64, element, n int, scratch *[]uint64) (Spans, error) {
	room := resized(scratch, 2*n+1)
	positions, starts := room[:n+1], room[n+1:]
	if p, from := r.partOf(element); p.Layout == Intervals && n <= p.len()-from {
		if spans, ok := p.spans(position, from, n, r.edgeBefore(p, from), room); ok {
			return spans, nil
		}
	}
	positions[0] = position
	if !r.hasIntervals {
		starts = positions[:n]
	}
	for done := 0; done < n; {
		p, from := r.partOf(element + done)
		own := positions[done:][:1+min(n-done, p.len()-from)]
		if p.Layout != Intervals && p.positionsQuickly(own, from) {
			if r.hasIntervals {
				copy(starts[done:], own)
			}
			done += len(own) - 1
			continue
		}
		for i := range len(own) - 1 {
			gap, run, err := p.element(from+i, r.edgeBefore(p, from+i))
			own[i+1] = rle.Sum(own[i], rle.Sum(gap.Length, run.Length))
			if err == nil && own[i+1] > rle.MaxLength {
				err = rle.ErrOverflow
			}
			if err != nil {
				return Spans{}, r.place(p, element+done, err)
			}
			starts[done] = own[i] + gap.Length
			done++
		}
	}
	return Spans{Starts: starts, Ends: positions[1:]}, nil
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

// spans returns false if the intervals have a fault.
func (p *Part) spans(position uint64, from, n int, before Edge, scratch []uint64) (Spans, bool) {
	starts, ends := p.Spacing.Starts.coordinates(from, n, scratch), p.Extents.coordinates(from, n, scratch[n:])
	if !before.IsSet {
		before.End = starts[0]
	}
	ok := p.fits(from) && kernel.InOrder(starts, ends, before.End) && uint64(ends[n-1]-before.End) <= rle.MaxLength-position
	unsigned := func(column []int64) []uint64 { return unsafe.Slice((*uint64)(unsafe.Pointer(&column[0])), n) }
	return Spans{unsigned(starts), unsigned(ends), position - uint64(before.End)}, ok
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
