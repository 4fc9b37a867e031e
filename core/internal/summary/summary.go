// Package summary reduces the matches of each text and pattern to one number, as they are found. It knows no
// engine: it takes matches in lists, as repeats of one pattern, or as places in a block.
package summary

import (
	"math"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// Statistic says which number. The C header has the same values.
type Statistic uint8

// The statistics, which the public package documents.
const (
	Count Statistic = iota
	Total
	Longest
	First
	Last
)

// noPosition is -1 as a signed number.
const noPosition = math.MaxUint64

// Table has a row of cells for each text, with a column for each pattern. Goroutines may share the cells, if each
// has its own Table and its own rows.
type Table struct {
	Statistic Statistic
	Patterns  int
	Cells     []uint64

	// For Total, by pattern: the end of its latest match. It counts only while that pattern's cell is not 0.
	covered []uint64
}

// Row returns the cells of a text.
func (t *Table) Row(text int) []uint64 { return t.Cells[text*t.Patterns:][:t.Patterns] }

// Begin sets the rows of the texts [from, to) to what they are without a match.
func (t *Table) Begin(from, to int) {
	cells := t.Cells[from*t.Patterns : to*t.Patterns]
	if t.Statistic < First {
		clear(cells)
	} else {
		for i := range cells {
			cells[i] = noPosition
		}
	}
	if t.Statistic == Total && t.covered == nil {
		t.covered = make([]uint64, t.Patterns)
	}
}

// Add takes matches of one text. Those of each pattern must come with rising starts and ends.
func (t *Table) Add(text int, batch []rle.Match) {
	row := t.Row(text)
	for _, m := range batch {
		t.add(&row[m.Pattern], m, m.End-m.Start)
	}
}

// AddOfOnePattern is Add for matches, at least one, that all have the same pattern.
func (t *Table) AddOfOnePattern(text int, batch []rle.Match) {
	cell, last := &t.Row(text)[batch[0].Pattern], len(batch)-1
	switch t.Statistic {
	case Count:
		*cell += uint64(len(batch))
	case First:
		t.add(cell, batch[0], 0)
	case Last:
		t.add(cell, batch[last], 0)
	default:
		// The first is added by itself, since it may overlap earlier ones.
		t.add(cell, batch[0], batch[0].End-batch[0].Start)
		longest, total, covered := *cell, *cell, batch[0].End
		for _, m := range batch[1:] {
			longest, total, covered = max(longest, m.End-m.Start), total+m.End-max(m.Start, covered), m.End
		}
		if t.Statistic == Longest {
			*cell = longest
		} else {
			*cell, t.covered[batch[0].Pattern] = total, covered
		}
	}
}

// AddRepeats is Add for all the matches of one length that cover a span, however many they are. It cannot count them.
func (t *Table) AddRepeats(text int, span rle.Match, length uint64) {
	t.add(&t.Row(text)[span.Pattern], span, length)
}

func (t *Table) add(cell *uint64, span rle.Match, longest uint64) {
	switch t.Statistic {
	case Count:
		*cell++
	case Total:
		covered := t.covered[span.Pattern] & -uint64(rle.Bit(*cell != 0))
		*cell += span.End - max(span.Start, covered)
		t.covered[span.Pattern] = span.End
	case Longest:
		*cell = max(*cell, longest)
	case First:
		*cell = min(*cell, span.Start)
	case Last:
		*cell = uint64(max(int64(*cell), int64(span.End)))
	}
}

// Block says where the places of a block lie, and which texts it holds.
type Block struct {
	Positions []uint64 // by place; nil if they count up by one from Start
	Start     uint64
	FirstText int
	// TextEnds has the place at which each text ends. The first text starts at position 0, and each other where
	// the one before it ends. The last may go on past its place.
	TextEnds []uint16
}

func (b *Block) position(place uint16) uint64 {
	if b.Positions == nil {
		return b.Start + uint64(place)
	}
	return b.Positions[place]
}

// AddPlaces takes matches of a pattern that never overlap, as the places at which they begin and end. That is a
// sixth of the memory of a list of matches, and suits vector instructions.
func (t *Table) AddPlaces(pattern int, b *Block, begins, ends []uint16) {
	textStart := uint64(0)
	for i := 0; i < len(b.TextEnds) && len(ends) > 0; i++ {
		if ends[0] <= b.TextEnds[i] {
			n, longest, total := kernel.SpansUpTo(begins, ends, b.TextEnds[i])
			if b.Positions != nil && (t.Statistic == Total || t.Statistic == Longest) {
				longest, total = lengthsOf(begins[:n], ends[:n], b.Positions)
			}
			switch cell := &t.Cells[(b.FirstText+i)*t.Patterns+pattern]; t.Statistic {
			case Count:
				*cell += uint64(n)
			case Total:
				*cell, t.covered[pattern] = *cell+total, 0
			default:
				t.add(cell, rle.Match{Start: b.position(begins[0]) - textStart, End: b.position(ends[n-1]) - textStart}, longest)
			}
			begins, ends = begins[n:], ends[n:]
		}
		textStart = b.position(b.TextEnds[i])
	}
}

func lengthsOf(begins, ends []uint16, positions []uint64) (longest, total uint64) {
	for i, begin := range begins {
		length := positions[ends[i]] - positions[begin]
		longest, total = max(longest, length), total+length
	}
	return longest, total
}
