package sieve

import (
	"slices"

	"github.com/rlematch/rlematch/core/internal/alphabet"
	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// noRun is the row of the empty entries before a text.
const noRun = 0

// classifier finds a run's row. Its symbol picks a slot, which has its own
// scale and rows. Slot 0 is for symbols that no pattern names.
type classifier struct {
	kernel.Rows
	symbols   *alphabet.Symbols
	direct    [alphabet.DirectSymbols]uint16 // by symbol, from symbols.Base
	firstRows []uint32                       // by slot, and one more
}

func (c *classifier) slotFor(symbol uint64) uint16 { return uint16(c.symbols.Rank(symbol) + 1) }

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

// cutsOf returns the symbols that are named, and the last lengths of each slot's rows.
func cutsOf(bounds []rle.RangeRun) (symbols []uint64, cuts [][]uint64) {
	for _, bound := range bounds {
		if !bound.Any {
			symbols = append(symbols, bound.Symbol)
		}
	}
	slices.Sort(symbols)
	symbols = slices.Clone(slices.Compact(symbols))
	cuts = make([][]uint64, 1+len(symbols))
	for _, bound := range bounds {
		own := &cuts[0]
		if rank, _ := slices.BinarySearch(symbols, bound.Symbol); !bound.Any {
			own = &cuts[1+rank]
		}
		*own = bound.AppendCuts(*own)
	}
	// The cuts of any symbol go into every slot.
	for i := range cuts {
		if i > 0 {
			cuts[i] = append(cuts[i], cuts[0]...)
		}
		slices.Sort(cuts[i])
		cuts[i] = slices.Compact(cuts[i])
	}
	return symbols, cuts
}

func newClassifier(bounds []rle.RangeRun) classifier {
	symbols, cuts := cutsOf(bounds)
	c := classifier{Rows: kernel.Rows{Longest: []uint64{noRun: 0}}, symbols: alphabet.NewSymbols(symbols), firstRows: []uint32{noRun + 1}}
	for _, own := range cuts {
		c.AddScale(own)
		c.firstRows = append(c.firstRows, uint32(len(c.Longest)))
	}
	for i := range c.direct {
		c.direct[i] = c.slotFor(c.symbols.Base + uint64(i))
	}
	c.Cells, c.Longest = rle.Trim(c.Cells), rle.Trim(c.Longest)
	return c
}

func (c *classifier) bytes() int {
	return c.symbols.Bytes() + rle.Bytes(c.direct[:]) + rle.Bytes(c.firstRows) + c.Rows.Bytes()
}
