package sieve

import (
	"math"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// mostLengths bounds the table, whose size follows the patterns' lengths.
const mostLengths = 1 << 16

// newWordRows has each row times step. It returns nil if the lengths or the rows are too many.
func newWordRows(c *classifier, base uint64, step int) *kernel.WordRows {
	t := &kernel.WordRows{Rows: []uint16{noRun}}
	for i := range t.First {
		slot := c.slotFor(base + uint64(i))
		if slot == 0 {
			continue
		}
		row, last, longest := c.firstRows[slot], c.firstRows[slot+1]-1, uint64(1)
		if last > row {
			longest += c.Longest[last-1]
		}
		if longest+uint64(len(t.Rows)) >= mostLengths || int(last)*step > math.MaxUint16 {
			return nil
		}
		t.Greatest[i], t.First[i] = kernel.Word(uint64(i), longest, 0), uint32(len(t.Rows))
		t.Rows = append(t.Rows, noRun)
		for length := uint64(1); length <= longest; length++ {
			row += uint32(rle.Bit(length > c.Longest[row]))
			t.Rows = append(t.Rows, uint16(int(row)*step))
		}
	}
	t.Rows = rle.Trim(t.Rows)
	return t
}
