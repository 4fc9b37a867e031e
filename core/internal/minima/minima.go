// Package minima finds the least weight of any range in constant time and linear space.
package minima

import (
	"math/bits"

	"github.com/rlematch/rlematch/core/internal/rle"
)

const blockSize = 32

// Table is immutable. Bit masks answer within a block, and a sparse table across blocks.
type Table struct {
	Weights []uint32
	// suffixMinima[i] marks the places in i's block, up to i, that are no
	// heavier than anything after them up to i.
	suffixMinima []uint32
	// spans[j][b] is the lightest place in the 2^j blocks from b.
	spans [][]uint32
}

// New takes over the weights.
func New(weights []uint32) Table {
	m := Table{Weights: weights, suffixMinima: make([]uint32, len(weights))}
	var mask uint32
	for i, weight := range weights {
		base := i - i%blockSize
		if i == base {
			mask = 0
		}
		for mask != 0 && weights[base+bits.Len32(mask)-1] > weight {
			mask &^= 1 << (bits.Len32(mask) - 1)
		}
		mask |= 1 << (i - base)
		m.suffixMinima[i] = mask
	}
	level := make([]uint32, len(weights)/blockSize)
	for b := range level {
		level[b] = m.inBlock(uint32(b*blockSize), uint32(b*blockSize+blockSize-1))
	}
	for half := 1; len(level) > 0; half *= 2 {
		m.spans = append(m.spans, level)
		next := make([]uint32, max(len(level)-half, 0))
		for b := range next {
			next[b] = m.lighter(level[b], level[b+half])
		}
		level = next
	}
	return m
}

func (m *Table) lighter(a, b uint32) uint32 {
	if m.Weights[b] < m.Weights[a] {
		return b
	}
	return a
}

func (m *Table) inBlock(first, last uint32) uint32 {
	return first + uint32(bits.TrailingZeros32(m.suffixMinima[last]>>(first%blockSize)))
}

// Lightest returns the place of a least weight from first to last, inclusive.
func (m *Table) Lightest(first, last uint32) uint32 {
	a, b := first/blockSize, last/blockSize
	if a == b {
		return m.inBlock(first, last)
	}
	best := m.lighter(m.inBlock(first, first|(blockSize-1)), m.inBlock(b*blockSize, last))
	if between := b - a - 1; between > 0 {
		j := bits.Len32(between) - 1
		best = m.lighter(best, m.lighter(m.spans[j][a+1], m.spans[j][b-1<<j]))
	}
	return best
}

// Bytes is the memory held.
func (m *Table) Bytes() int {
	n := rle.Bytes(m.Weights) + rle.Bytes(m.suffixMinima)
	for _, level := range m.spans {
		n += rle.Bytes(level)
	}
	return n
}
