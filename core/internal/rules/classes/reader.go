package classes

import (
	"encoding/binary"
	"slices"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

// Up to this many cuts, comparing with each in vectors beats searching.
const fewCuts = 24

// Run is a run of one cell, which is not empty.
type Run struct {
	End  uint64
	Cell uint32
}

// Scratch is the working space for one block.
type Scratch struct {
	window text.Window
	// By value: an index into cells. Copies of the last fill up the kernel's last step.
	indexes [text.DenseBlock + 64]byte
	cells   [256]uint32
	cuts    [fewCuts + 1]int64
	// The values that differ from the one before, with room for the kernel to overrun.
	changes [text.DenseBlock + 128]uint32
}

// Read appends the next block of a text that has come to a position. No two
// neighbours among the runs that it appends are alike.
func (x *Table) Read(runs []Run, r *text.Reader, position uint64, s *Scratch) ([]Run, error) {
	block, err := r.Numbers(&s.window, position)
	if err != nil || block.N == 0 {
		return runs, err
	}
	if !x.compare(&block, s) {
		return x.lookUp(runs, &block, position), nil
	}
	padding := s.indexes[block.N:][:64]
	for i := 0; i < len(padding); i += 8 {
		binary.NativeEndian.PutUint64(padding[i:], 0x0101010101010101*uint64(s.indexes[block.N-1]))
	}
	n, _ := kernel.Changes(s.changes[:], s.indexes[:1+(block.N+62)&^63], 0)
	s.changes[n] = uint32(block.N)
	runs = slices.Grow(runs, n+2)
	out, m := runs[len(runs):len(runs)+n+2], merger{last: -1}
	if block.Ends == nil {
		return runs[:len(runs)+s.mergeDense(out, n+1, position)], nil
	}
	for _, next := range s.changes[:n+1] {
		if end := block.Ends[next-1]; end > position {
			m, position = m.add(out, s.cells[s.indexes[(next-1)%text.DenseBlock]], end), end
		}
	}
	return runs[:len(runs)+m.last+1], nil
}

// mergeDense is a function of its own so that nothing spills from its loop.
//
//go:noinline
func (s *Scratch) mergeDense(out []Run, changes int, position uint64) int {
	m := merger{last: -1}
	for _, next := range s.changes[:changes] {
		m = m.add(out, s.cells[s.indexes[(next-1)%text.DenseBlock]], position+uint64(next))
	}
	return m.last + 1
}

// merger writes runs without a branch on whether the cell has changed. It is
// small enough to live in registers.
type merger struct {
	last int
	cell uint32
}

func (m merger) add(out []Run, cell uint32, end uint64) merger {
	m.last += rle.Bit(cell != m.cell)
	out[m.last], m.cell = Run{end, cell}, cell
	return m
}

// compare fills s.indexes and s.cells, unless too many cuts lie among the block's values.
func (x *Table) compare(block *text.Numbers, s *Scratch) bool {
	c := &x.types[block.Type]
	cuts, first := c.cuts, int(c.first)
	if len(cuts) <= fewCuts/4 {
		copy(s.cells[:], x.alike[first:][:len(cuts)+1])
	} else {
		least, greatest := kernel.KeyRange(block.Data, block.Type, block.N)
		from := c.below(least)
		among := max(c.below(greatest)-from, 0)
		if among > fewCuts {
			return false
		}
		// The last cut stays, since NaN lies above it.
		cuts = append(append(s.cuts[:0], c.cuts[from:from+among]...), c.cuts[len(c.cuts)-1])
		copy(s.cells[:], x.alike[first+from:][:among+1])
		s.cells[among+1] = x.alike[first+len(c.cuts)]
	}
	kernel.Cells(s.indexes[:block.N], block.Data, block.Type, cuts)
	return true
}

func (x *Table) lookUp(runs []Run, block *text.Numbers, position uint64) []Run {
	runs = slices.Grow(runs, block.N)
	out, m := runs[len(runs):len(runs)+block.N], merger{last: -1}
	for i := range block.N {
		end := position + 1
		if block.Ends != nil {
			if end = block.Ends[i]; end == position {
				continue
			}
		}
		position = end
		if block.Type == kernel.Int64 {
			if offset := binary.NativeEndian.Uint64(block.Data[8*i:]) - x.directBase; offset < uint64(len(x.direct)) {
				m = m.add(out, x.direct[offset], end)
				continue
			}
		}
		m = m.add(out, x.Cell(block.Type, block.Type.At(block.Data, i)), end)
	}
	return runs[:len(runs)+m.last+1]
}
