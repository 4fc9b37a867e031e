package sieve

import (
	"math"
	"math/bits"
	"slices"

	"github.com/rlematch/rlematch/core/internal/alphabet"
	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// noRun is the row of the empty entries before a text.
const noRun = 0

// classifier finds a run's row. Its symbol picks a slot, which has its own
// scale and rows. Slot 0 is for symbols that no pattern names.
type classifier struct {
	kernel.Rows
	symbols   *alphabet.Symbols
	slotOf    []uint16                       // by symbol rank
	direct    [alphabet.DirectSymbols]uint16 // by symbol, from symbols.Base
	firstRows []uint32                       // by slot, and one more
	exact     bool                           // whether every pattern treats all runs of a row alike
}

func (c *classifier) slotFor(symbol uint64) uint16 {
	if rank := c.symbols.Rank(symbol); rank != alphabet.Absent {
		return c.slotOf[rank]
	}
	return 0
}

func (c *classifier) search(slot uint16, length uint64) uint32 {
	first := c.firstRows[slot]
	at, _ := slices.BinarySearch(c.Longest[first:c.firstRows[slot+1]], length)
	return first + uint32(at)
}

// classify stores each run's row, times step.
func (c *classifier) classify(rows []uint32, symbols, lengths []uint64, step uint32) {
	symbols, base := symbols[:len(rows)], c.symbols.Base
	var farthest uint64
	for i, symbol := range symbols {
		rows[i] = uint32(c.direct[uint8(symbol)])
		farthest |= symbol ^ base
	}
	for i := 0; farthest >= alphabet.DirectSymbols && i < len(symbols); i++ {
		if symbols[i]^base >= alphabet.DirectSymbols {
			rows[i] = uint32(c.slotFor(symbols[i]))
		}
	}
	for i := 0; i < len(rows); i++ {
		if i += c.Find(rows[i:], lengths[i:], step); i < len(rows) {
			rows[i] = c.search(uint16(rows[i]), lengths[i]) * step
		}
	}
	for i := 0; i < len(rows) && lengths[i] == 0; i++ {
		rows[i] = noRun
	}
}

// newClassifier makes about maxRows rows at most.
func newClassifier(runs []rle.RangeRun, maxRows int, meter *pace.Meter) classifier {
	c := classifier{exact: true, Rows: kernel.Rows{Longest: []uint64{noRun: 0}}, firstRows: []uint32{noRun + 1}}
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
	for i := range c.direct {
		c.direct[i] = c.slotFor(c.symbols.Base + uint64(i))
	}
	c.Cells, c.Longest = rle.Trim(c.Cells), rle.Trim(c.Longest)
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
	s, firstRow := kernel.Scale{Shift: uint32(mantissaBits - min(bits.Len(uint(len(cuts))), 7))}, len(c.Longest)
	c.Longest = append(append(c.Longest, cuts...), math.MaxUint64)
	if len(cuts) > 0 {
		s.Lowest, s.Highest = s.Logarithm(cuts[0]), s.Logarithm(cuts[len(cuts)-1])
	}
	s.Offset = int32(len(c.Cells)) - s.Lowest
	passed := 0
	for cell := s.Lowest; cell <= s.Highest; cell++ {
		for passed < len(cuts) && s.Logarithm(cuts[passed]) < cell {
			passed++
		}
		c.Cells = append(c.Cells, uint16(firstRow+passed))
	}
	c.Scales, c.firstRows = append(c.Scales, s), append(c.firstRows, uint32(len(c.Longest)))
}

func (c *classifier) bytes() int {
	return c.symbols.Bytes() + rle.Bytes(c.slotOf) + rle.Bytes(c.direct[:]) + rle.Bytes(c.firstRows) +
		rle.Bytes(c.Scales) + rle.Bytes(c.Cells) + rle.Bytes(c.Longest)
}
