package text

import (
	"unsafe"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// DenseBlock is the most numbers that are read at once.
const DenseBlock = 8 * Block

// Numbers is a block of a text's values, in their own type. Neighbours may be
// equal, and a value may have no length.
type Numbers struct {
	Type kernel.Numeric
	Data []byte
	N    int
	// Ends has the position after each value, or is nil if each has the length 1.
	Ends []uint64
}

// HasFloats reports whether any part holds floats, which only Reader.Numbers takes.
func (t *Text) HasFloats() bool {
	for i := range t.parts {
		if t.parts[i].Symbols.Type != kernel.Int64 {
			return true
		}
	}
	return t.only.Symbols.Type != kernel.Int64
}

// Numbers reads the next block, as if it came at a position. The result lies
// in the text and in the window, which is scratch.
func (r *Reader) Numbers(w *Window, position uint64) (Numbers, error) {
	p, i := r.Text.partOf(r.At)
	c, n := &p.Symbols, min(r.End-r.At, p.len()-i)
	if c.Type == kernel.Int64 {
		w.Reset(position)
		var err error
		if !r.loadUnmerged(w, p, i, min(n, Block)) {
			err = r.Fill(w)
		}
		symbols := w.Symbols[Margin:w.N]
		data := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(symbols))), 8*len(symbols))
		return Numbers{kernel.Int64, data, len(symbols), w.Ends[Margin:w.N]}, err
	}
	block := Numbers{Type: c.Type, Data: c.Data[i<<c.Size:], N: min(n, DenseBlock)}
	if p.Layout == Dense && uint64(block.N) <= rle.MaxLength-position {
		r.At += block.N
		return block, nil
	}
	block.N, w.N = min(n, Block), 0
	w.reserve(1 + block.N)
	w.N, w.Ends[0], block.Ends = 1, position, w.Ends[1:][:block.N]
	if p.Layout != Dense && p.loadLengths(w, i, block.N) {
		w.Ends[0] = position
		allBits, _ := kernel.Accumulate(w.Symbols[:1+block.N], w.Lengths, w.Ends)
		if cannotWrap(allBits, w.Ends[block.N]) {
			r.At += block.N
			return block, nil
		}
	}
	for k := range block.Ends {
		run, err := p.run(i + k)
		if err == nil && run.Length > rle.MaxLength-position {
			err = rle.ErrOverflow
		}
		if err != nil {
			return Numbers{}, r.place(p, err)
		}
		position += run.Length
		block.Ends[k] = position
		r.At++
	}
	return block, nil
}

// loadUnmerged adds n runs of columns to the window as they are, unless they need a closer look.
func (r *Reader) loadUnmerged(w *Window, p *Part, from, n int) bool {
	if p.Layout != Lengths && p.Layout != Ends {
		return false
	}
	w.reserve(n + 1)
	if runs, _ := p.load(w, from, n); runs == 0 {
		return false
	}
	allBits, _ := kernel.Accumulate(w.Symbols[w.N-1:w.N+n], w.Lengths[w.N-1:], w.Ends[w.N-1:])
	if !cannotWrap(allBits, w.Ends[w.N-1+n]) {
		return false
	}
	w.N, r.At = w.N+n, r.At+n
	return true
}
