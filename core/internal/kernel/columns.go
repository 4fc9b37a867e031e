package kernel

import (
	"math/bits"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// PageColumns is how many columns are tested at once: as many as a cache line has bits.
const PageColumns = 512

// Row has a bit for each column of a page.
type Row [PageColumns / 64]uint64

// RowTest picks one of a page's rows by the code at an offset.
type RowTest struct {
	Offset uint32
	Rows   [Codes]uint16
}

// Pages is a table of bits, stored PageColumns columns at a time. A column passes a test if its bit is set in the row
// that the test picks.
type Pages struct {
	Rows        []Row // page after page
	RowsPerPage int
	Tests       []RowTest // at least one
}

// ColumnTask asks for the place At in the codes to be tested against the columns [From, To), of which there is at least one.
type ColumnTask struct{ At, From, To uint32 }

// Passed is the columns of one page that pass at a place.
type Passed struct {
	Columns   Row
	Words     uint32 // a bit for each word of Columns that is not 0. The other words may hold anything.
	At, First uint32 // First is the page's first column
}

// Sift makes all tests on the columns that each task has in its first page, and lists the results that are not empty
// in passed. It moves what is left of the tasks to their front, and returns how many of each there are.
func (p *Pages) Sift(passed []Passed, tasks []ColumnTask, codes []byte) (found, left int) {
	passed = passed[:len(tasks)]
	if whole(len(tasks), 1) > 0 {
		return siftAVX2(p, &passed[0], &tasks[0], len(tasks), &codes[0])
	}
	for _, task := range tasks {
		out, first := &passed[found], task.From&^(PageColumns-1)
		page, from, last := p.Rows[int(first/PageColumns)*p.RowsPerPage:], task.From-first, min(task.To-first, PageColumns)-1
		for half := from / 256; half <= last/256; half++ {
			siftHalf(&out.Columns, page, half, p.Tests, codes[task.At:])
		}
		out.Columns[from/64] &= ^uint64(0) << (from % 64)
		out.Columns[last/64] &= ^uint64(0) >> (63 - last%64)
		words := 0
		for i, word := range &out.Columns {
			words |= rle.Bit(word != 0) << i
		}
		words &= 2<<(last/64) - 1<<(from/64)
		out.Words, out.At, out.First = uint32(words), task.At, first
		found += rle.Bit(words != 0)
		tasks[left] = ColumnTask{task.At, first + PageColumns, task.To}
		left += rle.Bit(first+PageColumns < task.To)
	}
	return found, left
}

// siftHalf does as many words as fit in registers.
func siftHalf(out *Row, page []Row, half uint32, tests []RowTest, codes []byte) {
	at := half % 2 * 4
	a, b, c, d := ^uint64(0), ^uint64(0), ^uint64(0), ^uint64(0)
	for i := range tests {
		test := &tests[i]
		row := &page[test.Rows[codes[test.Offset]%Codes]]
		a, b, c, d = a&row[at], b&row[at+1], c&row[at+2], d&row[at+3]
	}
	out[at], out[at+1], out[at+2], out[at+3] = a, b, c, d
}

// All yields the columns, in ascending order.
func (p *Passed) All(yield func(column uint32) bool) {
	for words := p.Words; words != 0; words &= words - 1 {
		i := uint32(bits.TrailingZeros32(words)) % uint32(len(p.Columns))
		for word := p.Columns[i]; word != 0; word &= word - 1 {
			if !yield(p.First + 64*i + uint32(bits.TrailingZeros64(word))) {
				return
			}
		}
	}
}
