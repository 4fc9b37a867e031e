package text

import (
	"unsafe"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// After a block whose runs do not fit in words, so many are read as columns without trying.
const blocksAfterMisfit = 63

// When hits are on average so many runs apart, summing lengths up to each is quicker than filling in all ends.
const sparseHits = 12

// Packing says whether a window also holds each run as a word: see kernel.Word.
type Packing struct {
	On   bool
	Base uint64 // the least symbol that a word can hold
}

// FillEnds fills in the ends that FillLazily left out.
func (w *Window) FillEnds() {
	last := w.N - 1
	if w.wordsOnly > 0 && !w.endsFilled {
		w.endsFilled = true
		kernel.FillEnds(w.Ends[last-w.wordsOnly:], w.Words[last-w.wordsOnly:last], w.Ends[last-w.wordsOnly-1])
	}
}

// FillEndsBefore is FillEnds for a caller that needs only the start of each hit's run. The hits are in order.
func (w *Window) FillEndsBefore(hits []rle.Hit) {
	if w.endsFilled || len(hits) > w.wordsOnly/sparseHits {
		w.FillEnds()
		return
	}
	first := w.N - 1 - w.wordsOnly
	hits = hits[len(rle.HitsBefore(hits, first+1)):]
	kernel.FillEndsBefore(w.Ends[first:], w.Words[first:], first, w.Ends[first-1], hits)
}

// Unpack fills in all that FillLazily left out.
func (w *Window) Unpack() {
	if w.wordsOnly > 0 {
		w.unpackFrom(0)
	}
}

// unpackFrom is Unpack for the entries from one on. Earlier ones can never be unpacked afterwards.
func (w *Window) unpackFrom(from int) {
	last := w.N - 1
	if w.wordsOnly > 0 {
		from, w.wordsOnly = max(from, last-w.wordsOnly), 0
		kernel.Unpack(w.Symbols[from:], w.Lengths[from:], w.Ends[from:], w.Words[from:last], w.Packing.Base, w.Start(last))
	}
}

// repack brings the words up to date with the columns, from an entry on.
func (w *Window) repack(from int) {
	if w.Packing.On {
		kernel.ColumnsToWords(w.Words[from:w.N], w.Symbols[from:], w.Lengths[from:], w.Packing.Base)
	}
}

// readWords reads up to n elements, and adds up to most runs to the window as words alone. It adds none unless all
// are maximal and fit in words.
func (p *Part) readWords(w *Window, from, n, most int) (elements int, ok bool) {
	if w.skipPacking > 0 {
		w.skipPacking--
		return 0, false
	}
	most = min(most, n)
	if p.Layout != Dense {
		n = most
	}
	w.reserve(most)
	runs, elements := p.pack(w.Words[w.N:][:most], from, n, w.Packing.Base)
	if ok = runs > 0 && w.acceptWords(runs, p.statedLength(from, n)); !ok {
		w.skipPacking = blocksAfterMisfit
	}
	if p.Layout == Pairs {
		const size = unsafe.Sizeof(rle.Run{})
		w.prefetch = kernel.Prefetch{Address: uintptr(unsafe.Pointer(&p.Runs[from])) + uintptr(n)*size, Bytes: int(size)}
		w.prefetchEnd = w.prefetch.Address + uintptr(min(n, len(p.Runs)-from-n))*size*7/8
	}
	return elements, ok
}

// anyLength is the statedLength of elements that state none.
const anyLength = rle.Unbounded

// statedLength is what the lengths of n elements must add up to. Only run ends state that, and kernel.PackEnds
// leaves it to be checked.
func (p *Part) statedLength(from, n int) uint64 {
	if p.Layout != Ends && p.Layout != Intervals {
		return anyLength
	}
	return p.endBefore(from+n) - p.endBefore(from)
}

// pack fills words from up to n elements, without checking that they are maximal. It returns no runs if any does
// not fit.
func (p *Part) pack(words []uint32, from, n int, base uint64) (runs, elements int) {
	if p.Layout == Pairs {
		return n * rle.Bit(kernel.PackRuns(words, p.Runs[from:from+n], base)), n
	}
	symbols, own, fit := p.Symbols.from(from), base, false
	if p.Table != nil {
		own = 0
	}
	switch p.Layout {
	case Lengths:
		fit = kernel.PackLengths(words, p.Extents.from(from))
	case Ends, Intervals: // the caller has seen that intervals adjoin
		first, last := p.endBefore(from), p.endBefore(from+n)
		fit = p.From <= first && first <= last && last <= min(p.To, rle.MaxLength) &&
			kernel.PackEnds(words, p.Extents.from(from-1))
	case Dense:
		if symbols.Size > 0 {
			return 0, 0
		}
		runs, elements = kernel.PackBytes(words, symbols.Data[:n])
		plain := base == 0 && !symbols.Signed && p.Table == nil
		return runs * rle.Bit(plain || p.translate(words[:runs], symbols.Signed, base)), elements
	}
	fit = fit && kernel.PackSymbols(words, symbols, own) && (p.Table == nil || p.translate(words, false, base))
	return n * rle.Bit(fit), n
}

// translate takes words that hold a byte of input in place of a symbol. It extends the byte's sign, looks it up in
// any Table and subtracts the base. It reports whether all the symbols fit.
func (p *Part) translate(words []uint32, signed bool, base uint64) bool {
	table, sign, all := p.Table, uint64(0x80*rle.Bit(signed)), uint64(0)
	for i, word := range words {
		symbol := (uint64(uint8(word)) ^ sign) - sign
		if table != nil {
			if symbol >= uint64(len(table)) {
				return false
			}
			symbol = table[symbol]
		}
		words[i], all = word&^kernel.SymbolMask|uint32(symbol-base), all|(symbol-base)
	}
	return all <= kernel.SymbolMask
}

// acceptWords adds to the window the n words that were written after its last run, which is not empty. It adds
// none, and returns false, if they are not maximal, overflow, or do not add up to statedLength.
func (w *Window) acceptWords(n int, statedLength uint64) bool {
	last, base := w.N-1, w.Packing.Base
	words := w.Words[w.N:][:n]
	total, maximal := kernel.SumIfMaximal(words)
	first := uint64(words[0] >> kernel.SymbolBits)
	total += first
	if !maximal || first == 0 || total > rle.MaxLength-w.End() || statedLength != anyLength && statedLength != total {
		return false
	}
	end := w.End() + total
	if base+uint64(uint8(words[0])) == w.Symbols[last] {
		w.Lengths[last] += first
		w.Ends[last] += first
		w.Words[last] = kernel.Word(w.Symbols[last], w.Lengths[last], base)
		if n = copy(words, words[1:]); n == 0 {
			return true
		}
	}
	w.N, w.wordsOnly, w.endsFilled, last = w.N+n, n-1, false, last+n
	w.Symbols[last], w.Lengths[last], w.Ends[last] = base+uint64(uint8(words[n-1])), uint64(words[n-1]>>kernel.SymbolBits), end
	return true
}

// Prefetch says what the kernels should fetch while they compute: the next block's input, or once that has been
// fetched, memory that is in the cache already.
func (w *Window) Prefetch() *kernel.Prefetch {
	if w.prefetch.Address >= w.prefetchEnd {
		w.prefetch = kernel.Prefetch{Address: uintptr(unsafe.Pointer(unsafe.SliceData(w.Words)))}
		w.prefetchEnd = 0
	}
	return &w.prefetch
}
