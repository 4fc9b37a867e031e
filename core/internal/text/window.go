package text

import (
	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
)

const (
	// Block is the most runs read at once: few enough to stay in the L1 cache.
	Block = 512
	// WordBlock is the most runs read at once as words, which are smaller.
	WordBlock = kernel.Block
	// Margin is how many entries always come before the newest run, so that engines may look back without checking
	// for the start.
	Margin = kernel.Lookback
	// overrun is the room that the kernels need after the last entry.
	overrun = kernel.Overrun
)

// Window holds the latest maximal runs of a text, as columns. Entries of
// length 0 stand before the first run. Only the last run can still grow.
type Window struct {
	Symbols, Lengths, Ends []uint64
	N                      int // entries in use
	Dropped                int // entries that have been dropped from the front since Reset

	Packing     Packing  // never changes
	Words       []uint32 // each entry as a kernel.Word, if Packing is on
	wordsOnly   int      // how many entries just before the last have only their word so far
	endsFilled  bool     // whether those have their Ends too
	skipPacking int      // how many blocks to read as columns before words are tried again

	prefetch    kernel.Prefetch // the input of the next block
	prefetchEnd uintptr         // the address at which to stop prefetching
}

// Reset empties the window for a text that starts at a position.
func (w *Window) Reset(position uint64) {
	w.N, w.Dropped, w.wordsOnly, w.skipPacking = 0, 0, 0, 0
	w.reserve(Margin)
	w.N = Margin
	clear(w.Symbols[:Margin])
	clear(w.Lengths[:Margin])
	clear(w.Words[:min(Margin, len(w.Words))])
	for i := range w.Ends[:Margin] {
		w.Ends[i] = position
	}
}

// End is the position after the last run.
func (w *Window) End() uint64 { return w.Ends[w.N-1] }

// Start is the position at which a run starts.
func (w *Window) Start(i int) uint64 { return w.Ends[i] - w.Lengths[i] }

// reserve makes room for more entries.
func (w *Window) reserve(more int) {
	need := w.N + more + overrun
	if need <= len(w.Symbols) {
		return
	}
	size := (max(need, 2*w.N, 2*Margin+overrun) + 7) &^ 7
	columns := make([]uint64, 3*size)
	for i, column := range []*[]uint64{&w.Symbols, &w.Lengths, &w.Ends} {
		grown := columns[i*size : (i+1)*size : (i+1)*size]
		copy(grown, (*column)[:w.N])
		*column = grown
	}
	if w.Packing.On {
		words := make([]uint32, size+kernel.BytesSlack)
		copy(words, w.Words[:w.N])
		w.Words = words
	}
}

// Slide drops all but the last keep entries, if that frees at least as many
// as it moves. It returns how many it dropped.
func (w *Window) Slide(keep int) int {
	if w.N < 2*keep {
		return 0
	}
	return w.CopyTail(w, keep)
}

// CopyTail makes w the last keep entries of from, which may be w itself. It
// returns how many it left out.
func (w *Window) CopyTail(from *Window, keep int) int {
	keep = min(keep, from.N)
	dropped := from.N - keep
	if w == from {
		w.unpackFrom(dropped)
	} else {
		from.Unpack()
		w.N, w.wordsOnly = 0, 0
		w.reserve(keep)
	}
	if w.Packing.On {
		copy(w.Words, from.Words[dropped:from.N])
	}
	copy(w.Symbols, from.Symbols[dropped:from.N])
	copy(w.Lengths, from.Lengths[dropped:from.N])
	copy(w.Ends, from.Ends[dropped:from.N])
	w.N, w.Dropped = keep, from.Dropped+dropped
	return dropped
}

// Mark is a state that a window can go back to, as long as it has only been added to since.
type Mark struct {
	n           int
	length, end uint64
}

// Mark returns the present state.
func (w *Window) Mark() Mark { return Mark{w.N, w.Lengths[w.N-1], w.End()} }

// Undo goes back to a mark.
func (w *Window) Undo(m Mark) {
	w.N, w.Lengths[m.n-1], w.Ends[m.n-1] = m.n, m.length, m.end
	w.repack(m.n - 1)
}

// push adds one run, for which there is room.
func (w *Window) push(run rle.Run) error {
	last := w.N - 1
	switch {
	case run.Length > rle.MaxLength-w.Ends[last]:
		return rle.ErrOverflow
	case run.Length == 0:
	case run.Symbol == w.Symbols[last] && w.Lengths[last] > 0:
		w.Lengths[last] += run.Length
		w.Ends[last] += run.Length
	default:
		w.Symbols[w.N], w.Lengths[w.N], w.Ends[w.N] = run.Symbol, run.Length, w.Ends[last]+run.Length
		w.N++
	}
	last = w.N - 1
	if w.Packing.On {
		w.Words[last] = kernel.Word(w.Symbols[last], w.Lengths[last], w.Packing.Base)
	}
	return nil
}

// cannotWrap reports whether a block's lengths add up without overflow, given all of them ORed together and the
// end that they led to.
func cannotWrap(allBits, end uint64) bool {
	return allBits <= rle.MaxLength/Block && end <= rle.MaxLength
}

// accept adds to the window the n runs that kernel.Accumulate has filled in after its last one, which is not
// empty. If their sum may overflow, it returns false and adds none.
func (w *Window) accept(n int, allBits uint64, maximal bool) bool {
	symbols, lengths, ends := w.Symbols[w.N-1:w.N+n], w.Lengths[w.N-1:w.N+n], w.Ends[w.N-1:w.N+n]
	if !cannotWrap(allBits, ends[n]) {
		return false
	}
	if !maximal {
		n = merge(symbols, lengths, ends)
	}
	w.N += n
	w.repack(w.N - n - 1)
	return true
}

// merge makes runs maximal in place, and returns how many are left after the first.
func merge(symbols, lengths, ends []uint64) int {
	// Masks stand in for branches, since whether a run merges is hard to predict.
	last, symbol, start := 0, symbols[0], ends[0]-lengths[0]
	for i := 1; i < len(symbols); i++ {
		length, end := lengths[i], ends[i]
		isNew := rle.Bit(length != 0) & rle.Bit(symbols[i] != symbol)
		last += isNew
		symbol ^= (symbol ^ symbols[i]) & -uint64(isNew)
		start ^= (start ^ (end - length)) & -uint64(isNew)
		symbols[last], lengths[last], ends[last] = symbol, end-start, end
	}
	return last
}

// AppendRuns appends the runs among the entries [from, to).
func (w *Window) AppendRuns(runs []rle.Run, from, to int) []rle.Run {
	for i := from; i < to; i++ {
		if w.Lengths[i] > 0 {
			runs = append(runs, rle.Run{Symbol: w.Symbols[i], Length: w.Lengths[i]})
		}
	}
	return runs
}
