package text

import (
	"fmt"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// A dense part may be an array that is read along an axis other than its last. Each line
// along that axis then has its values far apart in memory. Reading many neighbouring
// lines at once, into a tile, uses every byte that is fetched.

// Axis describes such a part. In an array in C order, Stride is the product of the later axes' lengths.
type Axis struct{ Length, Stride int }

const (
	// usualTileBytes keeps a tile in the second-level cache.
	usualTileBytes = 384 << 10
	// greatestTileBytes bounds the memory that very long lines take.
	greatestTileBytes = 8 << 20
)

// AlongAxis returns the text of a dense part that is read along an axis.
func AlongAxis(p Part, axis Axis) Text {
	switch n := p.Symbols.Len(); {
	case n == 0:
	case axis.Length < 1 || axis.Stride < 1 || n%axis.Length != 0 || n/axis.Length%axis.Stride != 0:
		return Text{Err: fmt.Errorf("%w: %d symbols do not make an array with an axis of length %d and stride %d",
			rle.ErrInvalidText, n, axis.Length, axis.Stride)}
	case axis.Length > 1 && axis.Stride > 1:
		p.Axis = axis
	}
	return New(p)
}

// Place returns where in the array an element lies.
func (a Axis) Place(element int) int {
	line, step := element/a.Length, element%a.Length
	return (line/a.Stride*a.Length+step)*a.Stride + line%a.Stride
}

// GridOf returns the part that holds an element and its index there, or nil if that part is not read along an axis.
func (t *Text) GridOf(element int) (*Part, int) {
	if p := t.givenPartOf(element); p.Axis.Stride != 0 {
		return p, element - p.first
	}
	return nil, 0
}

// LinesAtOnce is how many lines to read together, for a reader that keeps only a bit of each value. Their values
// at one step should fill some pages, so that the processor fetches ahead. It is 0 if the lines are too long.
func (p *Part) LinesAtOnce() int {
	const rowBytes, greatestTileBits = 8 << 10, 16 << 20
	return min(rowBytes>>p.Symbols.Size, greatestTileBits/p.Axis.Length&^63)
}

// TileTakesWholeRows reports whether all neighbouring lines are short enough to be copied together.
func (p *Part) TileTakesWholeRows() bool {
	return p.Axis.Length*p.Axis.Stride<<p.Symbols.Size <= greatestTileBytes
}

// ReadAtOnce is how many elements a reader may take in, however few it is asked for. A thread's share should be no less.
func (t *Text) ReadAtOnce() int {
	if t.Len() == 0 {
		return 0
	} else if p, _ := t.GridOf(0); p != nil {
		return min(p.LinesAtOnce(), p.Axis.Stride) * p.Axis.Length
	}
	return 0
}

// tileOf returns an ordinary dense part that holds a copy of an element of p, and of those around it.
func (t *Text) tileOf(p *Part, element int) *Part {
	if t.tile == nil {
		t.tile = new(Part)
	} else if element >= t.tile.first && element < t.tile.first+t.tile.len() {
		return t.tile
	}
	c, length, i := &p.Symbols, p.Axis.Length, element-p.first
	data := t.tile.Symbols.Data[:0]
	grow := func(elements int) []byte {
		data = rle.Doubled(data, elements<<c.Size)[:len(data)+elements<<c.Size]
		return data[len(data)-elements<<c.Size:]
	}
	if lineBytes := length << c.Size; lineBytes > greatestTileBytes {
		steps := min(length-i%length, usualTileBytes>>c.Size)
		kernel.Transpose(grow(steps), c.Data[p.Axis.Place(i)<<c.Size:], steps, 1, p.Axis.Stride, c.Size)
	} else {
		// Fewer lines than fill two cache lines would waste most of what is fetched.
		least := 128 >> c.Size
		lines := min(max(usualTileBytes/lineBytes/least, 1)*least, greatestTileBytes/lineBytes)
		i -= i % length
		data = rle.Doubled(data, min(lines*length, p.len()-i)<<c.Size)
		for line, end := i/length, min(i/length+lines, p.len()/length); line < end; {
			neighbours := min(end-line, p.Axis.Stride-line%p.Axis.Stride)
			kernel.Transpose(grow(neighbours*length), c.Data[p.Axis.Place(line*length)<<c.Size:], length, neighbours, p.Axis.Stride, c.Size)
			line += neighbours
		}
	}
	*t.tile = Part{Layout: Dense, Symbols: *c, Table: p.Table, first: p.first + i}
	t.tile.Symbols.Data = data
	return t.tile
}
