package sieve

import (
	"slices"

	"github.com/rlematch/rlematch/core/internal/alphabet"
	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// noRun is the row of the empty entries before a text.
const noRun = 0

// rowIndex finds a run's row. Its symbol picks a slot, which has its own scale and rows. Slot 0 is for symbols
// that no pattern names.
type rowIndex struct {
	kernel.Rows
	symbols   *alphabet.Symbols
	direct    [alphabet.DirectSymbols]uint16 // by symbol, from symbols.Base
	firstRows []uint32                       // by slot; and then the number of rows
}

func (x *rowIndex) slotFor(symbol uint64) uint16 { return uint16(x.symbols.Rank(symbol) + 1) }

func (x *rowIndex) rowOf(slot uint16, length uint64) uint32 {
	first := x.firstRows[slot]
	at, _ := slices.BinarySearch(x.Longest[first:x.firstRows[slot+1]], length)
	return first + uint32(at)
}

// findRows stores each run's row, times rowSize.
func (x *rowIndex) findRows(rows []uint32, symbols, lengths []uint64, rowSize uint32) {
	symbols, base := symbols[:len(rows)], x.symbols.Base
	var farthest uint64
	for i, symbol := range symbols {
		rows[i] = uint32(x.direct[uint8(symbol)])
		farthest |= symbol ^ base
	}
	for i := 0; farthest >= alphabet.DirectSymbols && i < len(symbols); i++ {
		if symbols[i]^base >= alphabet.DirectSymbols {
			rows[i] = uint32(x.slotFor(symbols[i]))
		}
	}
	for i := 0; i < len(rows); i++ {
		if i += x.Find(rows[i:], lengths[i:], rowSize); i < len(rows) {
			rows[i] = x.rowOf(uint16(rows[i]), lengths[i]) * rowSize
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
		if !bound.Any {
			rank, _ := slices.BinarySearch(symbols, bound.Symbol)
			own = &cuts[1+rank]
		}
		*own = bound.AppendCuts(*own)
	}
	// The cuts of bounds that accept any symbol go into every slot.
	for i := range cuts {
		if i > 0 {
			cuts[i] = append(cuts[i], cuts[0]...)
		}
		slices.Sort(cuts[i])
		cuts[i] = slices.Compact(cuts[i])
	}
	return symbols, cuts
}

func newRowIndex(bounds []rle.RangeRun) rowIndex {
	symbols, cuts := cutsOf(bounds)
	x := rowIndex{Rows: kernel.Rows{Longest: []uint64{noRun: 0}}, symbols: alphabet.NewSymbols(symbols), firstRows: []uint32{noRun + 1}}
	for _, own := range cuts {
		x.AddScale(own)
		x.firstRows = append(x.firstRows, uint32(len(x.Longest)))
	}
	for i := range x.direct {
		x.direct[i] = x.slotFor(x.symbols.Base + uint64(i))
	}
	x.Cells, x.Longest = rle.Trim(x.Cells), rle.Trim(x.Longest)
	return x
}

func (x *rowIndex) bytes() int {
	return x.symbols.Bytes() + rle.Bytes(x.direct[:]) + rle.Bytes(x.firstRows) + x.Rows.Bytes()
}
