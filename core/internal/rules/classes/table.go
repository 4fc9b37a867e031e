// Package classes finds the stretches of a dictionary's classes in a block of
// text. A stretch is a maximal piece of text whose values are all in the class.
//
// The ends of all classes cut the values of each type into cells, which no rule
// can tell apart. Where a block meets few cuts, each cut becomes one bit for each
// value, and stretches are read off those bits (planes.go). Otherwise the block
// becomes runs of cells, and a walk over them visits only the classes that begin or end (walk.go).
package classes

import (
	"slices"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/stab"
)

// Nothing is the cell of what lies before and after a text. It is in no class.
const Nothing = 0

// Table is immutable.
type Table struct {
	types [numTypes]cutting
	// By class: the length below which no step wants its stretches.
	leastLengths []uint64

	// intervals has the cells of each class in turn, and firstInterval where each class's begin.
	intervals     []interval
	firstInterval []uint32
	containing    stab.Index // finds the intervals that contain a cell
	depths        []uint32   // by cell: how many there are
	// edges has the intervals that begin or end just before each cell in turn, and firstEdge where each cell's begin.
	edges, firstEdge []uint32

	// The cells of the integers from directBase on, which spare most labels a search.
	direct     [256]uint32
	directBase int64
}

// interval is neighbouring cells of one class.
type interval struct {
	class, low, high uint32
	// The class has no other cell from aloneFrom to aloneTo.
	aloneFrom, aloneTo uint32
}

func (i *interval) has(cell uint32) bool { return cell-i.low <= i.high-i.low }

// cutting has the cells of one type, from first on. A key above k of the cuts is in cell first+k.
type cutting struct {
	cuts  []int64
	first uint32
}

// cutsBelow counts those of some rising cuts, at least one, that are below a key.
func cutsBelow(cuts []int64, key int64) int {
	// Without branches, since noisy data would mispredict each.
	at := 0
	for n := len(cuts); n > 1; n -= n / 2 {
		at += n / 2 & -rle.Bit(cuts[at+n/2-1] < key)
	}
	return at + rle.Bit(cuts[at] < key)
}

// NewTable numbers the classes as given. It takes over leastLengths.
func NewTable(sets []Set, leastLengths []uint64, meter *pace.Meter) *Table {
	x, cells := &Table{leastLengths: leastLengths}, uint32(Nothing+1)
	for t := range kernel.Numeric(numTypes) {
		x.types[t] = cutting{cutsOf(sets, t, meter), cells}
		cells += uint32(len(x.types[t].cuts)) + 1
	}
	for class := range sets {
		x.addIntervals(uint32(class), &sets[class], meter)
	}
	x.firstInterval = append(x.firstInterval, uint32(len(x.intervals)))
	x.indexIntervals(int(cells))

	integers := x.types[kernel.Int64].cuts
	if middle := integers[(len(integers)-1)/2]; middle >= firstLabel && middle <= lastLabel {
		x.directBase = firstLabel
	}
	for i := range x.direct {
		x.direct[i] = x.Cell(kernel.Int64, x.directBase+int64(i))
	}
	return x
}

func cutsOf(sets []Set, t kernel.Numeric, meter *pace.Meter) []int64 {
	// There is always a cut, and for floats it sets NaN apart.
	all, cuts := everything(t), []int64{t.Infinity()}
	if t == kernel.Int64 {
		cuts = nil
	}
	for i := range sets {
		meter.Step(1 + len(sets[i][t]))
		for _, keys := range sets[i][t] {
			if keys.low > all.low {
				cuts = append(cuts, keys.low-1)
			}
			if keys.high < all.high {
				cuts = append(cuts, keys.high)
			}
		}
	}
	if len(cuts) == 0 {
		return []int64{all.high - 1}
	}
	slices.Sort(cuts)
	return slices.Clone(slices.Compact(cuts))
}

func (x *Table) addIntervals(class uint32, set *Set, meter *pace.Meter) {
	first := len(x.intervals)
	x.firstInterval = append(x.firstInterval, uint32(first))
	for t := range kernel.Numeric(numTypes) {
		meter.Step(1 + len(set[t]))
		for _, keys := range set[t] {
			next := interval{class: class, low: x.Cell(t, keys.low), high: x.Cell(t, keys.high), aloneTo: ^uint32(0)}
			if last := len(x.intervals) - 1; last >= first {
				x.intervals[last].aloneTo, next.aloneFrom = next.low-1, x.intervals[last].high+1
			}
			x.intervals = append(x.intervals, next)
		}
	}
}

func (x *Table) indexIntervals(cells int) {
	all := make([]stab.Interval, len(x.intervals))
	x.depths, x.firstEdge = make([]uint32, cells+1), make([]uint32, cells+3)
	for i, own := range x.intervals {
		all[i] = stab.Interval{Low: uint64(own.low), High: uint64(own.high), Value: uint32(i)}
		x.depths[own.low]++
		x.depths[own.high+1]--
		x.firstEdge[own.low+2]++
		x.firstEdge[own.high+3]++
	}
	x.containing = stab.New(all)
	for _, sums := range [][]uint32{x.depths, x.firstEdge} {
		for i := 1; i < len(sums); i++ {
			sums[i] += sums[i-1]
		}
	}
	// Filling in the edges moves each cell's start down to its own place.
	x.edges = make([]uint32, 2*len(x.intervals))
	for i, own := range x.intervals {
		for _, cell := range [...]uint32{own.low, own.high + 1} {
			x.edges[x.firstEdge[cell+1]] = uint32(i)
			x.firstEdge[cell+1]++
		}
	}
}

// Cells is the number of cells, Nothing included.
func (x *Table) Cells() int { return len(x.depths) - 1 }

// Len is the number of classes.
func (x *Table) Len() int { return len(x.leastLengths) }

// Has reports whether a cell is in a class.
func (x *Table) Has(class, cell uint32) bool {
	own := x.intervals[x.firstInterval[class]:x.firstInterval[class+1]]
	for len(own) > 1 {
		if half := len(own) / 2; own[half].low <= cell {
			own = own[half:]
		} else {
			own = own[:half]
		}
	}
	return len(own) == 1 && own[0].has(cell)
}

// Cell returns the cell of a key.
func (x *Table) Cell(t kernel.Numeric, key int64) uint32 {
	return x.types[t].first + uint32(cutsBelow(x.types[t].cuts, key))
}

// OnlyValue returns the integer and the cells of a class that has one integer
// and at most one value of each other type. For any other class it returns no cells.
func (x *Table) OnlyValue(set *Set) (integer uint64, cells []uint32) {
	integer, ok := set.OnlyInteger()
	for t, ranges := range set {
		if !ok || len(ranges) > 1 || len(ranges) == 1 && ranges[0].low != ranges[0].high {
			return 0, nil
		} else if len(ranges) == 1 {
			cells = append(cells, x.Cell(kernel.Numeric(t), ranges[0].low))
		}
	}
	return integer, cells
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
	n := rle.Bytes(x.leastLengths) + rle.Bytes(x.intervals) + rle.Bytes(x.firstInterval) + x.containing.Bytes() +
		rle.Bytes(x.depths) + rle.Bytes(x.edges) + rle.Bytes(x.firstEdge) + rle.Bytes(x.direct[:])
	for _, c := range x.types {
		n += rle.Bytes(c.cuts)
	}
	return n
}
