package text

import (
	"unsafe"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// After a block that does not pack, so many are not tried.
const blocksUntried = 63

// Hits that are so many runs apart are placed one by one.
const sparseHits = 128

// Packing makes a window hold each run as a word too. The zero value does not.
type Packing struct {
	On   bool
	Base uint64 // the least symbol that a word can hold
}

// Locate fills in the ends that FillLazily left out.
func (w *Window) Locate() {
	if last := w.N - 1; w.packed > 0 && !w.located {
		w.located = true
		kernel.Locate(w.Ends[last-w.packed:], w.Words[last-w.packed:last], w.Ends[last-w.packed-1])
	}
}

// LocateBefore is Locate for at least the runs just before some ordered hits.
func (w *Window) LocateBefore(hits []rle.Hit) {
	if w.located || len(hits) > w.packed/sparseHits || w.packed < WordBlock/2 {
		w.Locate()
		return
	}
	known := w.N - w.packed - 2
	for _, hit := range hits {
		if run := int(hit>>32) - 1; run > known {
			w.Ends[run], known = w.Ends[known]+kernel.Sum(w.Words[known+1:run+1]), run
		}
	}
}

// Unpack fills in all that FillLazily left out.
func (w *Window) Unpack() {
	if w.packed > 0 {
		w.unpackFrom(0)
	}
}

// unpackFrom leaves the entries before one without columns for good.
func (w *Window) unpackFrom(from int) {
	if last := w.N - 1; w.packed > 0 {
		from, w.packed = max(from, last-w.packed), 0
		kernel.Unpack(w.Symbols[from:], w.Lengths[from:], w.Ends[from:], w.Words[from:last], w.Packing.Base, w.Start(last))
	}
}

// repack makes words of the columns from an entry on.
func (w *Window) repack(from int) {
	if w.Packing.On {
		kernel.Saturate(w.Words[from:w.N], w.Symbols[from:], w.Lengths[from:], w.Packing.Base)
	}
}

// readWords adds up to n elements, and so many runs, to the window as words
// alone. It adds none unless they are small and maximal.
func (p *Part) readWords(w *Window, from, n, most int) (elements int, ok bool) {
	if w.untried > 0 {
		w.untried--
		return 0, false
	}
	if most = min(most, n); p.Layout != Dense {
		n = most
	}
	w.reserve(most)
	runs, elements := p.pack(w.Words[w.N:][:most], from, n, w.Packing.Base)
	if ok = runs > 0 && w.acceptWords(runs, p.span(from, n)); !ok {
		w.untried = blocksUntried
	}
	if p.Layout == Pairs {
		const size = unsafe.Sizeof(rle.Run{})
		w.ahead = kernel.Ahead{Address: uintptr(unsafe.Pointer(&p.Runs[from])) + uintptr(n)*size, Bytes: int(size)}
		w.aheadEnd = w.ahead.Address + uintptr(min(n, len(p.Runs)-from-n))*size*7/8
	}
	return elements, ok
}

// anySpan is the span of elements that do not state theirs.
const anySpan = rle.Unbounded

// span is what the lengths of n run ends must add up to.
func (p *Part) span(from, n int) uint64 {
	if p.Layout != Ends {
		return anySpan
	}
	return p.endBefore(from+n) - p.endBefore(from)
}

// pack fills words from up to n elements, unchecked. It returns no runs if they do not fit.
func (p *Part) pack(words []uint32, from, n int, base uint64) (runs, elements int) {
	if p.Layout == Pairs {
		return n * rle.Bit(kernel.Pack(words, p.Runs[from:from+n], base)), n
	}
	symbols, own, fit := p.Symbols.from(from), base, false
	if p.Table != nil {
		own = 0
	}
	switch p.Layout {
	case Lengths:
		fit = kernel.PackLengths(words, p.Extents.from(from))
	case Ends:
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

// translate turns the codes in words into symbols, and reports whether all fit.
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

// acceptWords takes in n words that were written after the last run, which is
// not empty, unless they need a closer look.
func (w *Window) acceptWords(n int, span uint64) bool {
	last, base := w.N-1, w.Packing.Base
	words := w.Words[w.N:][:n]
	total, maximal := kernel.Total(words)
	first := uint64(words[0] >> kernel.SymbolBits)
	if total += first; !maximal || first == 0 || total > rle.MaxLength-w.End() || span != anySpan && span != total {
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
	w.N, w.packed, w.located, last = w.N+n, n-1, false, last+n
	w.Symbols[last], w.Lengths[last], w.Ends[last] = base+uint64(uint8(words[n-1])), uint64(words[n-1]>>kernel.SymbolBits), end
	return true
}

// Ahead is the input after the latest words, as far as it is worth fetching.
func (w *Window) Ahead() *kernel.Ahead {
	if w.ahead.Address >= w.aheadEnd {
		w.ahead = kernel.Ahead{Address: uintptr(unsafe.Pointer(unsafe.SliceData(w.Words)))}
		w.aheadEnd = 0
	}
	return &w.ahead
}
