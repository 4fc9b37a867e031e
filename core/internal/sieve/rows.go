package sieve

import (
	"math"
	"math/bits"
	"slices"

	"github.com/rlematch/rlematch/core/internal/alphabet"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// noRun is the row of the empty entries before a text.
const noRun = 0

// classifier finds a run's row. Its symbol picks a slot, the logarithm of its
// length picks a cell of that slot, and the cell has the first row that it
// touches. So the cost does not depend on how great the lengths are.
type classifier struct {
	symbols *alphabet.Symbols
	slotOf  []uint16  // by symbol rank
	direct  [256]slot // by symbol
	slots   []slot    // slots[0] is for symbols that no pattern names
	cells   []uint16
	longest []uint64 // by row: the greatest length in it
	exact   bool     // whether every pattern treats all runs of a row alike
}

type slot struct {
	lowest, highest  int32 // logarithms of the first and last cell
	offset           int32 // from a logarithm to its cell
	shift            uint8
	firstRow, endRow uint16
}

func logarithm(length uint64, shift uint8) int32 {
	return int32(math.Float64bits(float64(int64(length))) >> (shift & 63))
}

func (c *classifier) slotFor(symbol uint64) uint16 {
	if rank := c.symbols.Rank(symbol); rank != alphabet.Absent {
		return c.slotOf[rank]
	}
	return 0
}

func (c *classifier) search(s *slot, length uint64) uint32 {
	at, _ := slices.BinarySearch(c.longest[s.firstRow:s.endRow], length)
	return uint32(s.firstRow) + uint32(at)
}

// row is right, and says so, unless the length's cell touches more than two rows.
func (s *slot) row(cells []uint16, longest []uint64, length uint64) (uint32, bool) {
	row := uint32(cells[s.offset+min(max(logarithm(length, s.shift), s.lowest), s.highest)])
	row += uint32(rle.Bit(length > longest[row]))
	return row, length <= longest[row]
}

// classifyPlain goes on from run i up to the first that needs a search. With no
// call in it, the loop keeps everything in registers.
func (c *classifier) classifyPlain(rows []uint32, symbols, lengths []uint64, scale uint32, i int) int {
	symbols, lengths = symbols[:len(rows)], lengths[:len(rows)]
	cells, longest := c.cells, c.longest
	for ; uint(i) < uint(len(rows)) && symbols[i] < uint64(len(c.direct)); i++ {
		row, ok := c.direct[symbols[i]].row(cells, longest, lengths[i])
		if !ok {
			break
		}
		rows[i] = row * scale
	}
	return i
}

// classify stores each run's row, times scale.
func (c *classifier) classify(rows []uint32, symbols, lengths []uint64, scale uint32) {
	symbols, lengths = symbols[:len(rows)], lengths[:len(rows)]
	for i := 0; i < len(rows); i++ {
		if i = c.classifyPlain(rows, symbols, lengths, scale, i); i < len(rows) {
			s := &c.slots[c.slotFor(symbols[i])]
			row, ok := s.row(c.cells, c.longest, lengths[i])
			if !ok {
				row = c.search(s, lengths[i])
			}
			rows[i] = row * scale
		}
	}
	for i := 0; i < len(rows) && lengths[i] == 0; i++ {
		rows[i] = noRun
	}
}

// newClassifier makes about maxRows rows at most.
func newClassifier(runs []rle.RangeRun, maxRows int, meter *pace.Meter) classifier {
	c := classifier{exact: true, longest: []uint64{noRun: 0}}
	sorter := radix.Sorter{Meter: meter}
	var symbols []uint64
	for _, run := range runs {
		if !run.Any {
			symbols = append(symbols, run.Symbol)
		}
	}
	sorter.Words(symbols)
	symbols = slices.Clone(slices.Compact(symbols))
	c.symbols = alphabet.NewSymbols(symbols)
	named := min(len(symbols), maxRows/2)
	c.exact = named == len(symbols)
	c.slotOf = make([]uint16, len(symbols))
	for rank := range c.slotOf {
		c.slotOf[rank] = uint16(1 + rank*named/len(symbols))
	}

	// A cut is the last length of a row. Those of any symbol go into every slot.
	cuts, spare := make([][]uint64, 1+named), maxRows-named
	for _, run := range runs {
		meter.Step(2)
		s := &cuts[0]
		if !run.Any {
			s = &cuts[c.slotFor(run.Symbol)]
		}
		if run.Min > 1 {
			*s = append(*s, run.Min-1)
		}
		if run.Max < rle.MaxLength {
			*s = append(*s, run.Max)
		}
	}
	sorter.Words(cuts[0])
	cuts[0] = c.thin(cuts[0], spare/len(cuts))
	all, distinct := 0, 0
	for i := range cuts {
		if i > 0 {
			cuts[i] = append(cuts[i], cuts[0]...)
		}
		sorter.Words(cuts[i])
		all += len(cuts[i])
		distinct += len(slices.Compact(slices.Clone(cuts[i])))
	}
	for _, own := range cuts {
		quota := len(own)
		if distinct > spare {
			quota = int(int64(len(own)) * int64(spare) / int64(all))
		}
		c.addSlot(c.thin(own, quota))
	}
	for symbol := range c.direct {
		c.direct[symbol] = c.slots[c.slotFor(uint64(symbol))]
	}
	c.cells, c.longest = rle.Trim(c.cells), rle.Trim(c.longest)
	return c
}

// thin returns at most quota of the sorted cuts, distinct, and closest
// together where the patterns' bounds are.
func (c *classifier) thin(cuts []uint64, quota int) []uint64 {
	kept := slices.Compact(slices.Clone(cuts))
	if len(kept) <= quota {
		return kept
	}
	c.exact = false
	for i := range quota {
		kept[i] = cuts[int64(i+1)*int64(len(cuts))/int64(quota+1)]
	}
	return slices.Compact(kept[:quota])
}

func (c *classifier) addSlot(cuts []uint64) {
	const mantissaBits = 52
	s := slot{firstRow: uint16(len(c.longest)), shift: uint8(mantissaBits - min(bits.Len(uint(len(cuts))), 7))}
	c.longest = append(append(c.longest, cuts...), math.MaxUint64)
	s.endRow = uint16(len(c.longest))
	if len(cuts) > 0 {
		s.lowest, s.highest = logarithm(cuts[0], s.shift), logarithm(cuts[len(cuts)-1], s.shift)
	}
	s.offset = int32(len(c.cells)) - s.lowest
	passed := 0
	for cell := s.lowest; cell <= s.highest; cell++ {
		for passed < len(cuts) && logarithm(cuts[passed], s.shift) < cell {
			passed++
		}
		c.cells = append(c.cells, s.firstRow+uint16(passed))
	}
	c.slots = append(c.slots, s)
}

func (c *classifier) bytes() int {
	return c.symbols.Bytes() + rle.Bytes(c.slotOf) + rle.Bytes(c.direct[:]) + rle.Bytes(c.slots) +
		rle.Bytes(c.cells) + rle.Bytes(c.longest)
}
