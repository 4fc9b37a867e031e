package classes

import (
	"math/bits"
	"slices"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

// In a grid that has time first, neighbours in memory belong to different lines of the text. Package text turns
// such values round, into a tile. Where planes are all that is needed, it is quicker to compare the values as they
// lie, and turn round only the bits.

// Past these, copying the values costs less than keeping a tile of bits for each cut.
const mostGridCuts, leastGridSide = 8, 16

// greatestTileWords bounds the memory that very long lines take.
const greatestTileWords = 4 << 20

// bitTile has the planes of some neighbouring lines of a grid.
type bitTile struct {
	part       *text.Part
	first, end int // the elements of the text that it has
	firstIndex int // that of first in the part
	rowWords   int // the words that one value of each line takes
	// By cut, and then by band of 64 values. Line i has the word i%64*rowWords + i/64 of each band.
	above [mostGridCuts][]uint64
}

// bandWords leaves a cache line between bands, which would otherwise compete for the same places in the cache.
func (t *bitTile) bandWords() int { return 64*t.rowWords + 8 }

// Contiguous is how many of the next elements Read can take at once, if they come at a position.
func (b *Block) Contiguous(r *text.Reader, position uint64) int {
	t := &b.tile
	if b.UsesBitTiles && position < rle.MaxLength-MaxBlock && (t.has(r.At) || b.loadTile(r)) {
		return min(r.End, t.end) - r.At
	}
	t.end = t.first
	return r.Contiguous()
}

func (t *bitTile) has(element int) bool { return element >= t.first && element < t.end }

// loadTile makes the tile begin with the line of the reader's next element, if a tile of bits suits that.
func (b *Block) loadTile(r *text.Reader) bool {
	p, index := r.Text.GridOf(r.At)
	if p == nil || p.Table != nil || min(p.Axis.Length, p.Axis.Stride) < leastGridSide || b.table.Len() > fewPasses {
		return false
	}
	// Rows that fill less than a word of bits are quicker to copy, as long as each is then read only once.
	if p.Axis.Stride < 64 && p.TileTakesWholeRows() {
		return false
	}
	length, line := p.Axis.Length, index/p.Axis.Length
	lines := min(max(p.LinesAtOnce(), 64), p.Axis.Stride-line%p.Axis.Stride)
	least, greatest := p.Symbols.Limits()
	if !b.planes.setCuts(b.table, p.Symbols.Type, least, greatest, text.SmallTable) || len(b.planes.cuts) > mostGridCuts ||
		len(b.planes.cuts)*length > greatestTileWords {
		return false
	}
	t, first := &b.tile, r.At-index%length
	t.part, t.first, t.end, t.firstIndex, t.rowWords = p, first, first+lines*length, line*length, (lines+63)/64
	t.fill(b.planes.cuts, lines)
	return true
}

func (t *bitTile) fill(cuts []int64, lines int) {
	axis, row, size := t.part.Axis, t.part.Symbols.Numbers, t.part.Symbols.Size
	words := (axis.Length + 63) / 64 * t.bandWords()
	for i := range cuts {
		t.above[i] = slices.Grow(t.above[i][:0], words)[:words]
	}
	data := row.Data[axis.Place(t.firstIndex)<<size:]
	for step := range axis.Length {
		// Whole words are far quicker to fill, and the bits of the values past the last line are never read.
		row.Data = data[step*axis.Stride<<size:]
		row.Data = row.Data[:min(len(row.Data), 64*t.rowWords<<size)]
		for i, cut := range cuts {
			band := t.above[i][step/64*t.bandWords():][:64*t.rowWords]
			kernel.AboveInRow(band[step%64*t.rowWords:], &row, cut, axis.Stride<<size)
			if step%64 == 63 || step == axis.Length-1 {
				clear(band[(step%64+1)*t.rowWords:])
				kernel.TransposeBits(band)
			}
		}
	}
}

// copyPlane sets a plane of zeros to the bits of n elements, for the cut with an index.
func (t *bitTile) copyPlane(plane []uint64, cut, element, n int) {
	length, bandWords := t.part.Axis.Length, t.bandWords()
	line, step := (element-t.first)/length, (element-t.first)%length
	for at := 0; at < n; line, step = line+1, 0 {
		words, end := t.above[cut][step/64*bandWords+line%64*t.rowWords+line/64:], min(at+length-step, n)
		if skipped := step % 64; skipped > 0 { // only at the start of the plane
			plane[0], at, words = words[0]>>skipped, 64-skipped, words[min(bandWords, len(words)):]
		}
		if at < end {
			appendWords(plane[at/64:], uint(at), words, bandWords, (end-at+63)/64)
		}
		at = end
	}
	keepBetween(plane, 0, n)
}

// appendWords writes n words, which lie a stride apart, after the first used%64 bits of a plane.
//
//go:noinline
func appendWords(plane []uint64, used uint, words []uint64, stride, n int) {
	// Multiplying shifts a word into two at once.
	factor, carried := uint64(1)<<(used%64), plane[0]
	for i := range plane[:n] {
		high, low := bits.Mul64(words[i*stride], factor)
		plane[i], carried = low|carried, high
	}
	if n < len(plane) {
		plane[n] = carried
	}
}

// readTile is Read for elements that the tile has.
func (b *Block) readTile(r *text.Reader, n int, start Boundary, textEnds []uint16) {
	t := &b.tile
	b.positions, b.values.Gaps, b.walked, b.tileAt = nil, b.values.Gaps[:0], false, r.At
	b.begin(n, start, textEnds)
	r.At += n
	last := t.part.Axis.Place(t.firstIndex + r.At - 1 - t.first)
	b.End.Cell = b.table.Cell(t.part.Symbols.Type, t.part.Symbols.Key(last))
	b.planes.begin(b)
}
