package kernel

import (
	"math"
	"math/bits"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// Rows divides lengths into intervals, the rows of a sieve, and finds the row of a length. The length's logarithm
// picks a cell of a scale, and the cell holds the first row that overlaps it. So the cost does not depend on how
// great the lengths are.
type Rows struct {
	Scales  []Scale
	Cells   []uint16
	Longest []uint64 // by row: the greatest length in it
}

// Scale is one division of all lengths into rows.
type Scale struct {
	Lowest, Highest int32 // logarithms of the first and last cell
	Offset          int32 // from a logarithm to its cell
	Shift           uint32
}

// Logarithm is the top bits of a length as a float.
func (s *Scale) Logarithm(length uint64) int32 {
	return int32(math.Float64bits(float64(int64(length))) >> (s.Shift & 63))
}

// AddScale adds a row that ends at each of the ascending cuts, and one for the rest.
func (r *Rows) AddScale(cuts []uint64) {
	const mantissaBits = 52
	s, firstRow := Scale{Shift: uint32(mantissaBits - min(bits.Len(uint(len(cuts))), 7))}, len(r.Longest)
	r.Longest = append(append(r.Longest, cuts...), math.MaxUint64)
	if len(cuts) > 0 {
		s.Lowest, s.Highest = s.Logarithm(cuts[0]), s.Logarithm(cuts[len(cuts)-1])
	}
	s.Offset = int32(len(r.Cells)) - s.Lowest
	passed := 0
	for cell := s.Lowest; cell <= s.Highest; cell++ {
		for passed < len(cuts) && s.Logarithm(cuts[passed]) < cell {
			passed++
		}
		r.Cells = append(r.Cells, uint16(firstRow+passed))
	}
	r.Scales = append(r.Scales, s)
}

// Bytes is the memory held.
func (r *Rows) Bytes() int { return rle.Bytes(r.Scales) + rle.Bytes(r.Cells) + rle.Bytes(r.Longest) }

// Find replaces each item, the index of a scale, by its length's row times
// step. It stops at the first length that is past its cell's second row, and
// returns how many it has done.
func (r *Rows) Find(items []uint32, lengths []uint64, step uint32) int {
	lengths = lengths[:len(items)]
	if whole(len(items), 1) > 0 {
		return findRowsAVX2(r, &items[0], &lengths[0], len(items), step)
	}
	for i, length := range lengths {
		s := &r.Scales[items[i]]
		// Masks, since min and max would compile to branches here.
		cell := s.Logarithm(length)
		cell -= (cell - s.Lowest) & ((cell - s.Lowest) >> 31)
		cell += (s.Highest - cell) & ((s.Highest - cell) >> 31)
		row := uint32(r.Cells[s.Offset+cell])
		row += uint32(rle.Bit(length > r.Longest[row]))
		if length > r.Longest[row] {
			return i
		}
		items[i] = row * step
	}
	return len(items)
}

// WordRows finds the row of a word with one look-up.
type WordRows struct {
	// By symbol: the least word in its last row, and the place of its length 0 in Rows.
	Greatest, First [SymbolMask + 1]uint32
	Rows            []uint16
}

// Find fills in the rows of words.
func (t *WordRows) Find(rows, words []uint32, prefetch *Prefetch) {
	words = words[:len(rows)]
	done := whole(len(rows), 4)
	if done > 0 {
		wordRowsAVX2(t, &rows[0], &words[0], done, prefetch)
	}
	table := t.Rows
	for i := done; i < len(rows); i++ {
		word := words[i]
		// A mask, since min would compile to a branch here.
		greatest := int64(t.Greatest[uint8(word)])
		excess := int64(word) - greatest
		rows[i] = uint32(table[t.First[uint8(word)]+uint32(greatest+excess&(excess>>63))>>SymbolBits])
	}
}
