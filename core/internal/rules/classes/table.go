// Package classes says which of a dictionary's classes a value is in.
//
// The ends of all classes cut the values of each type into cells, which no rule
// can tell apart. A text is read as runs of cells, so nothing later sees a value.
package classes

import (
	"slices"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// Masked is how many of the classes have a bit in each cell's mask. The others are searched.
const Masked = 64

// Nothing is the cell of what lies before and after a text. It is in no class.
const Nothing = 0

// Table is immutable.
type Table struct {
	types [numTypes]cutting
	masks []uint64 // by cell
	// By cell: the one that stands for all those that are in the same classes.
	alike []uint32
	// By class: the cells at which it starts and stops, in turn.
	edges [][]uint32
	// The cells of the integers from directBase on.
	direct     [256]uint32
	directBase uint64
}

// cutting has cells from first on. A key above k of the cuts is in cell first+k.
type cutting struct {
	cuts  []int64
	first uint32
}

func (c *cutting) below(key int64) int {
	// Without branches, since noisy data would mispredict each.
	at, cuts := 0, c.cuts
	for n := len(cuts); n > 1; n -= n / 2 {
		at += n / 2 & -rle.Bit(cuts[at+n/2-1] < key)
	}
	return at + rle.Bit(cuts[at] < key)
}

// NewTable numbers the classes as given.
func NewTable(sets []Set, meter *pace.Meter) *Table {
	x, cells := &Table{edges: make([][]uint32, len(sets))}, uint32(Nothing+1)
	for t := range kernel.Numeric(numTypes) {
		all, c := everything(t), &x.types[t]
		// There is always a cut, and for floats it sets NaN apart.
		c.first, c.cuts = cells, []int64{t.Infinity()}
		if t == kernel.Int64 {
			c.cuts[0] = all.high - 1
		}
		for i := range sets {
			meter.Step(1 + len(sets[i][t]))
			for _, s := range sets[i][t] {
				if s.low > all.low {
					c.cuts = append(c.cuts, s.low-1)
				}
				if s.high < all.high {
					c.cuts = append(c.cuts, s.high)
				}
			}
		}
		slices.Sort(c.cuts)
		c.cuts = slices.Clone(slices.Compact(c.cuts))
		for i := range sets {
			meter.Step(1 + len(sets[i][t]))
			for _, s := range sets[i][t] {
				x.edges[i] = append(x.edges[i], cells+uint32(c.below(s.low)), cells+uint32(c.below(s.high))+1)
			}
		}
		cells += uint32(len(c.cuts)) + 1
	}
	x.fillMasks(int(cells))
	integers := &x.types[kernel.Int64]
	if middle := integers.cuts[(len(integers.cuts)-1)/2]; middle >= firstLabel && middle <= lastLabel {
		x.directBase = rle.FirstLabel
	}
	for i := range x.direct {
		x.direct[i] = x.Cell(kernel.Int64, int64(x.directBase)+int64(i))
	}
	return x
}

func (x *Table) fillMasks(cells int) {
	x.masks, x.alike = make([]uint64, cells+1), make([]uint32, cells)
	for class, edges := range x.edges[:min(len(x.edges), Masked)] {
		for _, cell := range edges {
			x.masks[cell] ^= 1 << class
		}
	}
	first := map[uint64]uint32{}
	for cell := Nothing + 1; cell < cells; cell++ {
		x.masks[cell] ^= x.masks[cell-1]
		if _, seen := first[x.masks[cell]]; !seen || len(x.edges) > Masked {
			first[x.masks[cell]] = uint32(cell)
		}
		x.alike[cell] = first[x.masks[cell]]
	}
}

// Cells is the number of cells, Nothing included.
func (x *Table) Cells() int { return len(x.alike) }

// Len is the number of classes.
func (x *Table) Len() int { return len(x.edges) }

// Edges returns the cells at which a class starts and stops, in turn.
func (x *Table) Edges(class uint32) []uint32 { return x.edges[class] }

// Mask has a bit for each of the first classes that a cell is in.
func (x *Table) Mask(cell uint32) uint64 { return x.masks[cell] }

// Has reports whether a cell is in a class.
func (x *Table) Has(class, cell uint32) bool {
	if class < Masked {
		return x.masks[cell]>>class&1 != 0
	}
	return x.search(class, cell)
}

func (x *Table) search(class, cell uint32) bool {
	passed, _ := slices.BinarySearch(x.edges[class], cell+1)
	return passed%2 == 1
}

// Cell returns the cell that stands for a key.
func (x *Table) Cell(t kernel.Numeric, key int64) uint32 {
	return x.alike[int(x.types[t].first)+x.types[t].below(key)]
}

// Example returns the type and key of some value in a cell other than Nothing.
func (x *Table) Example(cell uint32) (kernel.Numeric, int64) {
	t := kernel.Numeric(numTypes - 1)
	for cell < x.types[t].first {
		t--
	}
	cuts, k := x.types[t].cuts, int(cell-x.types[t].first)
	if k == len(cuts) {
		return t, cuts[k-1] + 1
	}
	return t, cuts[k]
}

// Bytes is the memory held.
func (x *Table) Bytes() int {
	n := rle.Bytes(x.masks) + rle.Bytes(x.alike) + rle.Bytes(x.edges) + rle.Bytes(x.direct[:])
	for _, edges := range x.edges {
		n += rle.Bytes(edges)
	}
	for _, c := range x.types {
		n += rle.Bytes(c.cuts)
	}
	return n
}
