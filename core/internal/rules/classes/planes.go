package classes

import (
	"crypto/subtle"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/text"
)

// Planes cost a pass over the block for each cut and each class, and the walk
// much more for each value, but only once. These limits are where the two meet.
const mostCuts, mostClasses = text.SmallTable, 64

// LeastForPlanes is the fewest values that repay setting up planes. Tests change it.
var LeastForPlanes = 32

// planes finds stretches from bits. A plane has one for each place of the block,
// which stands for the value after that place.
type planes struct {
	// The cuts among the block's numbers, and the cells below, between and above them.
	// After those comes the cell of the gaps between intervals, if the block has any.
	cuts  []int64
	cells []uint32
	above [mostCuts][]uint64 // by cut: the numbers above it; empty until that is asked for

	inside, joined, edges []uint64 // scratch
}

// emptyPlane returns a plane of zeros for the places of n values, in the memory of an old one.
func emptyPlane(old []uint64, n int) []uint64 {
	plane := slices.Grow(old[:0], n/64+1)[:n/64+1]
	clear(plane)
	return plane
}

// suit reports whether planes are the quicker way for a block, and if so prepares for them.
func (p *planes) suit(b *Block) bool {
	return b.N >= max(LeastForPlanes, 1) && p.findCuts(b) && p.begin(b)
}

// begin lists the classes that the cells are in, unless they are too many.
func (p *planes) begin(b *Block) bool {
	for i := range p.cuts {
		p.above[i] = p.above[i][:0]
	}
	if len(b.values.Gaps) > 0 {
		p.cells = append(p.cells, b.gapCell())
	}
	for _, cell := range p.cells {
		if b.table.depths[cell] > mostClasses {
			return false
		}
		b.changes = b.table.containing.Append(b.changes[:0], uint64(cell))
		for _, number := range b.changes {
			if class := b.table.intervals[number].class; !slices.Contains(b.Present, class) {
				b.Present = append(b.Present, class)
			}
		}
		if len(b.Present) > mostClasses {
			return false
		}
	}
	return true
}

// findCuts sets the cuts and the cells, unless there are too many.
func (p *planes) findCuts(b *Block) bool {
	x, v := b.table, &b.values
	if v.Table != nil {
		p.cuts, p.cells = p.cuts[:0], p.cells[:0]
		for code, symbol := range v.Table {
			p.cuts, p.cells = append(p.cuts, int64(code)), append(p.cells, x.Cell(kernel.Int64, int64(symbol)))
		}
		p.cuts = p.cuts[:len(p.cuts)-1]
		return true
	}
	least, greatest := v.Limits()
	// Finding the numbers' range costs about as much as two planes of 64-bit numbers.
	if cuts := x.types[v.Type].cuts; (cutsBelow(cuts, greatest)-cutsBelow(cuts, least))<<v.Size > 48 {
		least, greatest = b.keyRange()
	}
	return p.setCuts(x, v.Type, least, greatest)
}

// setCuts is findCuts for numbers that have keys in a range, or are NaN.
func (p *planes) setCuts(x *Table, t kernel.Numeric, least, greatest int64) bool {
	c := &x.types[t]
	from := cutsBelow(c.cuts, least)
	to := max(cutsBelow(c.cuts, greatest), from)
	if to-from >= mostCuts {
		return false
	}
	p.cuts, p.cells = p.cuts[:0], append(p.cells[:0], c.first+uint32(from))
	add := func(cut int) {
		// Each type has a last cut even if no class needs it.
		if above := c.first + uint32(cut) + 1; x.firstEdge[p.cells[len(p.cells)-1]+1] < x.firstEdge[above+1] {
			p.cuts, p.cells = append(p.cuts, c.cuts[cut]), append(p.cells, above)
		}
	}
	for cut := from; cut < to; cut++ {
		add(cut)
	}
	// NaN lies above the last cut.
	if last := len(c.cuts) - 1; t != kernel.Int64 && to <= last {
		add(last)
	}
	return true
}

func (b *Block) keyRange() (least, greatest int64) {
	v := &b.values
	data := v.Data
	if v.Type == kernel.Int64 && v.Size < 3 {
		b.keys = slices.Grow(b.keys[:0], b.N)[:b.N]
		kernel.Widen(b.keys, v.Integers)
		data = bytesOf(b.keys)
	}
	return kernel.KeyRange(data, v.Type, b.N)
}

// fillInside sets the bits of a class's values, and reports whether it may have any.
// Going up through the cells, each cut at which the class begins or ends flips the bits above it.
func (p *planes) fillInside(b *Block, class uint32) (hasAny bool) {
	p.inside = emptyPlane(p.inside, b.N)
	startsIn := b.table.Has(class, p.cells[0])
	inside, isIn := p.inside, startsIn
	for i, cut := range p.cuts {
		if b.table.Has(class, p.cells[i+1]) == isIn {
			continue
		}
		if len(p.above[i]) == 0 {
			p.above[i] = emptyPlane(p.above[i], b.N)
			if b.tileAt >= 0 {
				b.tile.copyPlane(p.above[i], i, b.tileAt, b.N)
			} else {
				kernel.Above(p.above[i], &b.values.Numbers, cut)
			}
		}
		subtle.XORBytes(bytesOf(inside), bytesOf(inside), bytesOf(p.above[i]))
		isIn, hasAny = !isIn, true
	}
	if startsIn {
		kernel.AndShifted(inside, inside, inside, 0, kernel.NotPlain|kernel.NotShifted)
		keepBetween(inside, 0, b.N)
	}
	if gaps := b.values.Gaps; len(gaps) > 0 {
		kernel.AndShifted(inside, gaps, inside, 0, kernel.NotPlain)
		if b.table.Has(class, b.gapCell()) {
			subtle.XORBytes(bytesOf(inside), bytesOf(inside), bytesOf(gaps))
			return true
		}
	}
	return hasAny || startsIn
}

func bytesOf(words []uint64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(&words[0])), 8*len(words))
}

func (p *planes) findStretches(b *Block, class uint32, s *Stretches) {
	wasInside := b.table.Has(class, b.Start.Cell)
	if !p.fillInside(b, class) {
		if wasInside {
			s.CarriedEnd = 0
		}
		return
	}
	// A value is joined if it is in one stretch with the value before.
	p.joined = slices.Grow(p.joined[:0], len(p.inside))[:len(p.inside)]
	inside, joined := p.inside, p.joined
	kernel.AndShifted(joined, inside, inside, 1, 0)
	if wasInside {
		joined[0] |= inside[0] & 1
	}
	for _, place := range b.Breaks {
		joined[place/64] &^= 1 << (place % 64)
	}

	// The stretches that reach out of the block are noted, and taken out of the planes.
	from, to, endsText := 0, b.N, b.IsBreak(uint16(b.N))
	if wasInside {
		if from = firstZero(joined); from == b.N && !endsText {
			return
		}
		s.CarriedEnd = uint16(from)
	}
	if !endsText && b.table.Has(class, b.End.Cell) {
		to = lastZero(joined, b.N)
		s.OpenBegin = uint16(to)
	}
	keepBetween(inside, from, to)
	keepBetween(joined, from, to)

	// Where each value has the length 1, short stretches can be dropped before they are listed:
	// only the values that end a row of enough joined ones stay, and no two stretches of those touch.
	dropped := 0
	if b.positions == nil {
		dropped = int(min(b.table.leastLengths[class], 64)) - 1
	}
	for row := 1; row < dropped; {
		distance := min(row, dropped-row)
		kernel.AndShifted(joined, joined, joined, distance, 0)
		row += distance
	}
	if dropped > 0 {
		copy(inside, joined)
		kernel.AndShifted(joined, inside, inside, 1, 0)
	}
	s.Shortest = uint64(dropped + 1)

	p.edges = slices.Grow(p.edges[:0], len(inside))[:len(inside)]
	most := (b.N+len(b.Breaks))/2 + 1 + kernel.ListSlack
	kernel.AndShifted(p.edges, joined, inside, 0, kernel.NotPlain)
	s.Begins = kernel.ListBits(slices.Grow(s.Begins, most)[:most], p.edges, -dropped)
	kernel.AndShifted(p.edges, joined, inside, 1, kernel.NotPlain)
	s.Ends = kernel.ListBits(slices.Grow(s.Ends, most)[:most], p.edges, 0)
}

// firstZero needs a plane that has one.
func firstZero(plane []uint64) int {
	w := slices.IndexFunc(plane, func(word uint64) bool { return ^word != 0 })
	return 64*w + bits.TrailingZeros64(^plane[w])
}

// lastZero needs a plane that has one before end.
func lastZero(plane []uint64, end int) int {
	w := end / 64
	zeros := ^plane[w] & (1<<(end%64) - 1)
	for ; zeros == 0; zeros = ^plane[w] {
		w--
	}
	return 64*w + bits.Len64(zeros) - 1
}

// keepBetween clears all bits outside [from, to).
func keepBetween(plane []uint64, from, to int) {
	clear(plane[:from/64])
	clear(plane[to/64+1:])
	plane[from/64] &^= 1<<(from%64) - 1
	plane[to/64] &= 1<<(to%64) - 1
}
