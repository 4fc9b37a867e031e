package sieve

import (
	"math"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// mostLengths bounds the table, whose size follows the patterns' lengths.
const mostLengths = 1 << 16

// newWordRows makes a table from words to their rows, times rowSize. It returns nil if the lengths or the rows are
// too many.
func newWordRows(x *rowIndex, base uint64, rowSize int) *kernel.WordRows {
	t := &kernel.WordRows{Rows: []uint16{noRun}}
	for i := range t.First {
		slot := x.slotFor(base + uint64(i))
		if slot == 0 {
			continue
		}
		row, last, longest := x.firstRows[slot], x.firstRows[slot+1]-1, uint64(1)
		if last > row {
			longest += x.Longest[last-1]
		}
		if longest+uint64(len(t.Rows)) >= mostLengths || int(last)*rowSize > math.MaxUint16 {
			return nil
		}
		t.Greatest[i], t.First[i] = kernel.Word(uint64(i), longest, 0), uint32(len(t.Rows))
		t.Rows = append(t.Rows, noRun)
		for length := uint64(1); length <= longest; length++ {
			row += uint32(rle.Bit(length > x.Longest[row]))
			t.Rows = append(t.Rows, uint16(int(row)*rowSize))
		}
	}
	t.Rows = rle.Trim(t.Rows)
	return t
}
