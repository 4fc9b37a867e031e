package text

import (
	"fmt"
	"slices"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// This file is ReadValues for intervals. Rows that adjoin go through a kernel, and
// their numbers are copied only if the block has a gap or an empty row somewhere.

const (
	// mostRows keeps a block in the cache, even with a gap before each.
	mostRows = 1 << 12
	// Where the kernel stops, so many rows are taken one by one. That doubles while the kernel gets no further.
	leastSingly = 2
	// The kernel repays its call on so many rows.
	leastAdjoining = 12
)

type rowScratch struct {
	starts, ends, numbers []uint64
	isGap                 []uint8
	marks                 []uint16
}

// rowBlock is the work on one block.
type rowBlock struct {
	starts, ends []int64
	numbers      []byte // of the rows

	// The values so far. Their numbers are in out, but for those of the last so many rows, which adjoin.
	n, uncopied int
	positions   []uint64
	out         []byte
	isGap       []uint8
	size        uint8
	isSpread    bool // whether values and rows may differ
}

func resized[T any](s *[]T, n int) []T {
	*s = slices.Grow((*s)[:0], n)[:n]
	return *s
}

func (r *Reader) readRows(v *Values, p *Part, from, n int, position uint64) error {
	v.Data, v.Gap = v.Data[from<<v.Size:(from+n)<<v.Size], p.Spacing.Gap
	if !v.checkTable() {
		return r.firstFault(v.Marks, p, from, n, position)
	}
	s := &v.rows
	b := rowBlock{
		starts: p.Spacing.Starts.coordinates(from, n, resized(&s.starts, n)), ends: p.Extents.coordinates(from, n, resized(&s.ends, n)),
		numbers: v.Data, size: v.Size,
		positions: resized(&v.positions, 2*n+1), out: bytesOf(resized(&s.numbers, 2*n)), isGap: resized(&s.isGap, 2*n),
	}
	b.positions[0], s.marks = position, s.marks[:0]
	for row, before := 0, r.edge(p, from); row < n || len(s.marks) < len(v.Marks); before = (Edge{}) {
		end := n
		if len(s.marks) < len(v.Marks) {
			end = int(v.Marks[len(s.marks)])
		}
		if row < end && !(p.fits(from+row) && b.addText(row, end, before)) {
			return r.firstFault(v.Marks, p, from, n, position)
		}
		row, s.marks = end, append(s.marks, uint16(b.n))
	}
	copy(v.Marks, s.marks)
	r.At, v.Positions = r.At+n, b.positions[:b.n+1]
	if b.isSpread {
		b.copyAdjoining(n)
		v.Data = b.out[:b.n<<b.size]
		clear(resized(&v.Gaps, b.n/64+1))
		kernel.Above(v.Gaps, &kernel.Numbers{Integers: kernel.Integers{Data: b.isGap[:b.n]}}, 0)
	}
	return nil
}

// addText adds the rows [row, end), which are in one text. It returns false if they have a fault.
func (b *rowBlock) addText(row, end int, before Edge) bool {
	if !before.IsSet {
		before.End = b.starts[row]
	}
	position := b.positions[b.n]
	if uint64(b.ends[end-1]-before.End) > rle.MaxLength-position {
		return false
	}
	shift := position - uint64(before.End)
	for singly, edge := leastSingly, before.End; row < end; edge = b.ends[row-1] {
		taken := kernel.Adjoining(b.positions[b.n+1:][:end-row], b.starts[row:], b.ends[row:], edge, shift)
		if taken > 0 {
			row, b.n, b.uncopied, edge = row+taken, b.n+taken, b.uncopied+taken, b.ends[row+taken-1]
		}
		if row == end {
			break
		}
		singly *= 2
		if taken >= leastAdjoining {
			singly = leastSingly
		}
		next := min(row+singly, end)
		if !b.addSingly(row, next, edge, shift) {
			return false
		}
		row = next
	}
	return true
}

// copyAdjoining copies the numbers that are still to be, of the rows just before one.
func (b *rowBlock) copyAdjoining(row int) {
	copy(b.out[(b.n-b.uncopied)<<b.size:], b.numbers[(row-b.uncopied)<<b.size:row<<b.size])
	clear(b.isGap[b.n-b.uncopied : b.n])
	b.uncopied = 0
}

func (b *rowBlock) addSingly(row, end int, before int64, shift uint64) bool {
	b.copyAdjoining(row)
	b.isSpread = true
	switch b.size {
	case 0:
		return spread[uint8](b, row, end, before, shift)
	case 1:
		return spread[uint16](b, row, end, before, shift)
	case 2:
		return spread[uint32](b, row, end, before, shift)
	}
	return spread[uint64](b, row, end, before, shift)
}

// spread adds rows and their gaps. Each is written, and then kept unless it is empty, so no branch depends on
// where the gaps are. A gap gets its row's number, which is valid, and leaves the range of the numbers as it is.
func spread[T any](b *rowBlock, row, end int, before int64, shift uint64) bool {
	starts := b.starts[row:end]
	ends, numbers := b.ends[row:][:len(starts)], sliceOf[T](b.numbers)[row:][:len(starts)]
	isGap, n := b.isGap, b.n
	positions, out := b.positions[1:][:len(isGap)], sliceOf[T](b.out)[:len(isGap)]
	for i, start := range starts {
		end, number := ends[i], numbers[i]
		if start < before || end < start {
			return false
		}
		positions[n], out[n], isGap[n] = uint64(start)+shift, number, 1
		n += rle.Bit(start != before)
		positions[n], out[n], isGap[n] = uint64(end)+shift, number, 0
		n, before = n+rle.Bit(end != start), end
	}
	b.n = n
	return true
}

// firstFault is for rows that have one. It goes on to the row at fault, and names that.
func (r *Reader) firstFault(marks []uint16, p *Part, from, n int, position uint64) error {
	before := r.edge(p, from)
	for i := range n {
		for ; len(marks) > 0 && int(marks[0]) == i; marks = marks[1:] {
			before = Edge{}
		}
		gap, run, err := p.element(from+i, before)
		position = rle.Sum(position, rle.Sum(gap.Length, run.Length))
		if err == nil && position > rle.MaxLength {
			err = rle.ErrOverflow
		}
		if err != nil {
			return r.place(p, err)
		}
		r.At, before = r.At+1, p.edgeBefore(from+i+1)
	}
	return fmt.Errorf("%w: valid intervals were refused", rle.ErrInternal)
}
