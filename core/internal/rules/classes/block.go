package classes

import (
	"math/bits"
	"slices"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

// MaxBlock is the most values in a block.
const MaxBlock = 1 << 14

// None is no place in a block.
const None = 1<<16 - 1

// Run is a run of one cell, which is not empty.
type Run struct {
	End  uint64
	Cell uint32
}

// Boundary is the start or end of a block: all that reading on needs to know of the text before it.
type Boundary struct {
	Position uint64
	Cell     uint32 // of the value before it; Nothing at the start of a text
}

// Block is some neighbouring values: part of one text, or several whole texts. Its places
// are the boundaries of the values: place i is just before value i, and place N after the last.
type Block struct {
	N          int
	Start, End Boundary
	// Breaks has the places at which a text starts or ends, each once.
	Breaks []uint16
	// Present has every class with a stretch that begins in the block, and perhaps others.
	Present []uint32
	// UsesBitTiles allows reading a grid as bits, until Forget. All reads must then be of one array,
	// since the tile is kept between them, and Runs must not be called, since the block has no values.
	UsesBitTiles bool

	table     *Table
	tile      bitTile
	tileAt    int // the block's first element, if it was read from the tile, and otherwise -1
	values    text.Values
	positions []uint64 // of the places; nil if each value has the length 1
	breaks    []uint64 // a bit for each place
	texts     Texts    // empty until they are asked for
	byClass   []Stretches
	planes    planes
	walked    bool  // whether the places are the boundaries of runs, and all stretches are known
	runs      []Run // empty until they are asked for

	// Scratch.
	changes, found []uint32
	keys           []uint64
}

// NewBlock returns a block to read into.
func NewBlock(x *Table) *Block {
	return &Block{table: x, byClass: make([]Stretches, x.Len()), planes: planes{flips: make([][]uint16, x.Len())}}
}

// Position returns that of a place.
func (b *Block) Position(place uint16) uint64 {
	if b.positions == nil {
		return b.Start.Position + uint64(place)
	}
	return b.positions[place]
}

// Positions returns those of all places, or nil if they count up by one from the start.
func (b *Block) Positions() []uint64 { return b.positions }

// IsBreak reports whether a text starts or ends at a place.
func (b *Block) IsBreak(place uint16) bool { return b.breaks[place/64]>>(place%64)&1 != 0 }

// BreakBits has bit i%64 of word i/64 set if place i is a break.
func (b *Block) BreakBits() []uint64 { return b.breaks }

// Texts tells the texts of a block apart. Each item has a word of BreakBits, and the number of breaks before that.
type Texts []struct {
	breaks uint64
	before int
}

// Before returns a number for the text that has the value before a place.
func (t Texts) Before(place uint16) int {
	word := &t[place/64]
	return word.before + bits.OnesCount64(word.breaks&(1<<(place%64)-1))
}

// Texts returns nil if the block lies within one text.
func (b *Block) Texts() Texts {
	if b.isOneText() {
		return nil
	}
	if len(b.texts) == 0 {
		b.texts = slices.Grow(b.texts, len(b.breaks))[:len(b.breaks)]
		before := 0
		for i, word := range b.breaks {
			b.texts[i].breaks, b.texts[i].before = word, before
			before += bits.OnesCount64(word)
		}
	}
	return b.texts
}

// Read takes n elements, at most Contiguous, of a text that has been read up to start. textEnds has the elements, counted from
// the block's start, at which texts end. Read turns those into the places at which they do.
func (b *Block) Read(r *text.Reader, n int, start Boundary, textEnds []uint16) error {
	if b.tile.has(r.At) {
		b.readTile(r, n, start, textEnds)
		return nil
	}
	if err := b.readValues(r, n, start, textEnds); err != nil {
		return err
	}
	if b.walked = !b.planes.suit(b); !b.walked {
		return nil
	}
	runs, run := b.Runs(), 0
	for i, place := range textEnds {
		for end := b.Position(place); run < len(runs) && runs[run].End <= end; {
			run++
		}
		textEnds[i] = uint16(run)
	}
	b.Take(runs, start, textEnds)
	return nil
}

// ReadRuns appends the runs of the next n elements of a text that has come to a position.
func (b *Block) ReadRuns(runs []Run, r *text.Reader, n int, position uint64) ([]Run, error) {
	if err := b.readValues(r, n, Boundary{Position: position}, nil); err != nil {
		return runs, err
	}
	return b.appendRuns(runs), nil
}

func (b *Block) readValues(r *text.Reader, n int, start Boundary, textEnds []uint16) error {
	v := &b.values
	v.Marks = textEnds
	if err := r.ReadValues(v, n, start.Position); err != nil {
		return err
	}
	b.runs, b.positions, b.tileAt = b.runs[:0], v.Positions, -1
	b.begin(v.Len(), start, textEnds)
	if b.N > 0 {
		b.End.Cell = b.cellOf(b.N - 1)
	}
	return nil
}

// Take makes the block some runs, of which there may be none. textEnds has the places at which texts end.
func (b *Block) Take(runs []Run, start Boundary, textEnds []uint16) {
	b.keys = append(b.keys[:0], start.Position)
	for _, run := range runs {
		b.keys = append(b.keys, run.End)
	}
	b.runs, b.positions, b.walked = append(b.runs[:0], runs...), b.keys, true
	b.begin(len(runs), start, textEnds)
	if b.N > 0 {
		b.End.Cell = runs[b.N-1].Cell
	}
	b.walk()
}

func (b *Block) begin(n int, start Boundary, textEnds []uint16) {
	for _, class := range b.found {
		b.byClass[class].clear()
	}
	b.N, b.Start, b.Present, b.found = n, start, b.Present[:0], b.found[:0]
	b.End = Boundary{b.Position(uint16(n)), start.Cell}
	b.Breaks, b.texts = b.Breaks[:0], b.texts[:0]
	if start.Cell == Nothing {
		b.Breaks = append(b.Breaks, 0)
	}
	b.Breaks = slices.Compact(append(b.Breaks, textEnds...))
	b.breaks = emptyPlane(b.breaks, n)
	for _, place := range b.Breaks {
		b.breaks[place/64] |= 1 << (place % 64)
	}
}

// Forget drops the block's references to the caller's data.
func (b *Block) Forget() {
	b.values.Data, b.values.Table = nil, nil
	b.UsesBitTiles, b.tile.part, b.tile.end = false, nil, b.tile.first
}

func (b *Block) gapCell() uint32 { return b.table.Cell(b.values.Gap.Type, b.values.Gap.Key) }

func (b *Block) cellOf(i int) uint32 {
	if gaps := b.values.Gaps; len(gaps) > 0 && gaps[i/64]>>(i%64)&1 != 0 {
		return b.gapCell()
	}
	if v := &b.values; v.Table != nil {
		return b.table.Cell(kernel.Int64, int64(v.Table[v.Key(i)]))
	}
	return b.table.Cell(b.values.Type, b.values.Key(i))
}

// Runs returns the block as runs of cells. Neighbours differ, unless a text ends between them.
func (b *Block) Runs() []Run {
	if len(b.runs) == 0 && b.N > 0 {
		b.runs = b.appendRuns(b.runs)
	}
	return b.runs
}

func (b *Block) appendRuns(runs []Run) []Run {
	if b.N == 0 {
		return runs
	}
	// Dense values mostly repeat, so only the first of each run of equal ones is looked up.
	v, firsts := &b.values, b.changes[:0]
	b.keys = slices.Grow(b.keys[:0], b.N)[:b.N]
	keys := b.keys
	if b.positions == nil && b.isOneText() {
		firsts = slices.Grow(firsts, b.N+128)[:b.N+128]
		n, _ := kernel.Changes(firsts[1:], v.Data, v.Size)
		firsts[0], firsts[n+1] = 0, uint32(b.N)
		b.changes, firsts, keys = firsts, firsts[:n+2], keys[:n+1]
		for i := range keys {
			keys[i] = uint64(v.Key(int(firsts[i])))
		}
	} else if v.Type == kernel.Int64 {
		kernel.Widen(keys, v.Integers)
	} else {
		for i := range keys {
			keys[i] = uint64(v.Type.At(v.Data, i))
		}
	}
	b.toCells(keys)

	runs = slices.Grow(runs, len(keys))
	out, last, before := runs[len(runs):len(runs)+len(keys)], -1, uint64(Nothing)
	for i, cell := range keys {
		begin, end := uint16(i), uint16(i+1)
		if len(firsts) > 0 {
			begin, end = uint16(firsts[i]), uint16(firsts[i+1])
		}
		last += rle.Bit(cell != before) | rle.Bit(b.IsBreak(begin))
		out[last], before = Run{b.Position(end), uint32(cell)}, cell
	}
	return runs[:len(runs)+last+1]
}

func (b *Block) isOneText() bool {
	return !slices.ContainsFunc(b.Breaks, func(place uint16) bool { return place > 0 && int(place) < b.N })
}

// toCells turns the keys of the block's values into cells.
func (b *Block) toCells(keys []uint64) {
	x, v := b.table, &b.values
	c := &x.types[v.Type]
	for i, key := range keys {
		if v.Table != nil {
			key = v.Table[key]
		}
		if offset := key - uint64(x.directBase); offset < uint64(len(x.direct)) && v.Type == kernel.Int64 {
			keys[i] = uint64(x.direct[offset])
		} else {
			keys[i] = uint64(c.first) + uint64(cutsBelow(c.cuts, int64(key)))
		}
	}
	if len(v.Gaps) > 0 {
		cell := uint64(b.gapCell())
		for w, word := range v.Gaps {
			for ; word != 0; word &= word - 1 {
				keys[64*w+bits.TrailingZeros64(word)] = cell
			}
		}
	}
}
