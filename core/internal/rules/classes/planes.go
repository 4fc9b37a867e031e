package classes

import (
	"crypto/subtle"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

// Planes cost a pass over the block for each cut, and for each place among the cuts at which a class begins or ends.
// The walk costs much more for each value, and for each class that begins or ends at one, but nothing for the others.
const (
	// Up to fewPasses, planes are quicker on any data. mostCuts bounds their memory.
	fewPasses, mostCuts = 160, 1024
	// These are in units of what one value costs in one pass.
	passOverhead, costOfChange, costOfEdge = 1000, 100, 60
)

// LeastForPlanes is the fewest values that repay setting up planes. Tests change it.
var LeastForPlanes = 32

// planes finds stretches from bits. A plane has one for each place of the block,
// which stands for the value after that place.
type planes struct {
	// The cuts among the block's numbers, and the cells below, between and above them.
	cuts  []int64
	cells []uint32
	above [][]uint64 // by cut: the numbers above it; empty until that is asked for
	// By class: the indexes of the numbers' cells that are in it though the cell before is not, or the other way round.
	flips   [][]uint16
	flipped []uint32 // the classes that have any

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
	if b.N < max(LeastForPlanes, 1) || !p.findCuts(b) {
		return false
	}
	passes, before := len(p.cuts), uint32(Nothing)
	for _, cell := range p.cells {
		passes, before = passes+b.table.mostDiffering(before, cell), cell
	}
	if passes > fewPasses && passes*(b.N+passOverhead) > b.N*b.costOfWalk() {
		return false
	}
	p.begin(b)
	return true
}

// costOfWalk estimates that of one value, from a few pairs of neighbours.
func (b *Block) costOfWalk() (cost int) {
	// Steps of the golden ratio spread the pairs evenly, and keep in time with no period of the data.
	const pairs, golden = 64, 0x9E37
	for k := range pairs {
		i := k * golden % (1 << 16) * (b.N - 1) >> 16
		if next := min(i+1, b.N-1); b.values.Key(i) != b.values.Key(next) || b.positions != nil {
			cost += costOfChange + costOfEdge*b.table.mostDiffering(b.cellOf(i), b.cellOf(next))
		}
	}
	return cost / pairs
}

// begin lists the classes that the cells are in, and where among the cells each begins and ends.
func (p *planes) begin(b *Block) {
	for len(p.above) < len(p.cuts) {
		p.above = append(p.above, nil)
	}
	for i := range p.cuts {
		p.above[i] = p.above[i][:0]
	}
	for _, class := range p.flipped {
		p.flips[class] = p.flips[class][:0]
	}
	p.flipped = p.flipped[:0]
	before := uint32(Nothing)
	for i, cell := range p.cells {
		for _, number := range b.differing(before, cell) {
			own := &b.table.intervals[number]
			flips := p.flips[own.class]
			switch last := len(flips) - 1; {
			case own.has(before) == own.has(cell):
			case last < 0:
				p.flips[own.class], p.flipped = append(flips, uint16(i)), append(p.flipped, own.class)
			case int(flips[last]) == i: // one of the class's intervals ends, and another begins
				p.flips[own.class] = flips[:last]
			default:
				p.flips[own.class] = append(flips, uint16(i))
			}
		}
		before = cell
	}
	b.Present = append(b.Present, p.flipped...)
	if len(b.values.Gaps) > 0 {
		b.changes = b.table.containing.Append(b.changes[:0], uint64(b.gapCell()))
		for _, number := range b.changes {
			if class := b.table.intervals[number].class; len(p.flips[class]) == 0 {
				b.Present = append(b.Present, class)
			}
		}
	}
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
	return p.setCuts(x, v.Type, least, greatest, min(max(b.N, text.SmallTable), mostCuts))
}

// setCuts is findCuts for numbers that have keys in a range, or are NaN.
func (p *planes) setCuts(x *Table, t kernel.Numeric, least, greatest int64, most int) bool {
	c := &x.types[t]
	from := cutsBelow(c.cuts, least)
	to := max(cutsBelow(c.cuts, greatest), from)
	if to-from > most {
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
	inside, flips := p.inside, p.flips[class]
	startsIn := len(flips) > 0 && flips[0] == 0
	for _, flip := range flips[rle.Bit(startsIn):] {
		i := int(flip) - 1
		if len(p.above[i]) == 0 {
			p.above[i] = emptyPlane(p.above[i], b.N)
			if b.tileAt >= 0 {
				b.tile.copyPlane(p.above[i], i, b.tileAt, b.N)
			} else {
				kernel.Above(p.above[i], &b.values.Numbers, p.cuts[i])
			}
		}
		subtle.XORBytes(bytesOf(inside), bytesOf(inside), bytesOf(p.above[i]))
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
	return len(flips) > 0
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
	kernel.AndShifted(p.edges, joined, inside, 0, kernel.NotPlain)
	most := (b.N+len(b.Breaks))/2 + 1 + kernel.ListSlack
	if len(b.byClass) > fewPasses { // room for the worst case in each class would add up
		most = kernel.CountBits(p.edges) + kernel.ListSlack
	}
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
