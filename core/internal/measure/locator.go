package measure

import (
	"errors"
	"slices"

	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

// keptPages is how many pages are at hand. Page k can only be at k%keptPages.
const keptPages = 8

var errOutside = errors.New("the span does not lie in the text")

// locator finds the rows at positions of one text. It works out positions a page of rows at a time, and
// remembers only where each page starts. Rows are numbered from the start of that text.
type locator struct {
	rows        *text.Rows
	meter       *pace.Meter
	pageShift   int
	first, size int // the text's elements

	pageStarts []uint64 // of the pages passed so far, and of the one after them
	pages      [keptPages]page
	latest     *page
}

// page has the positions of some rows.
type page struct {
	first     int      // the first row, or none
	positions []uint64 // where the row before the first ends, and then where each ends
	starts    []uint64 // where each starts, which for an interval is after its gap
}

func (l *locator) open(from, to int) {
	l.first, l.size, l.rows.Origin = from, to-from, from
	for i := range l.pages[:min(len(l.pageStarts), keptPages)] {
		l.pages[i].positions = l.pages[i].positions[:0]
	}
	l.pageStarts, l.latest = append(l.pageStarts[:0], 0), &l.pages[0]
}

// pageOf returns the page that holds a row. Those before it must have been passed.
func (l *locator) pageOf(row int) (*page, error) {
	k := row >> l.pageShift
	p, first := &l.pages[k%keptPages], k<<l.pageShift
	if p.first == first && len(p.positions) > 0 {
		return p, nil
	}
	n := min(1<<l.pageShift, l.size-first)
	p.first, p.positions = first, slices.Grow(p.positions[:0], n+1)[:n+1]
	p.positions[0] = l.pageStarts[k]
	if l.rows.HasIntervals {
		p.starts = slices.Grow(p.starts[:0], n)[:n]
	} else {
		p.starts = p.positions[:n]
	}
	if err := l.rows.Positions(p.positions, p.starts, l.first+first); err != nil {
		return nil, err
	}
	if k+1 == len(l.pageStarts) {
		l.pageStarts = append(l.pageStarts, p.positions[n])
		l.meter.Done = max(l.meter.Done, uint64(l.first+first))
	}
	return p, l.meter.Spend(n)
}

// locate returns the rows [from, to) that overlap the positions [start, end), and any empty ones between them.
func (l *locator) locate(start, end uint64) (from, to int, err error) {
	switch {
	case start > end || l.rows.AllDense && end > uint64(l.size):
		return 0, 0, errOutside
	case l.rows.AllDense:
		return int(start), int(end), nil
	case end == 0:
		return 0, 0, nil
	}
	if from, err = l.rowAt(min(start, end-1)); err != nil || start == end {
		return 0, 0, err
	}
	if to, err = l.rowAt(end - 1); err != nil {
		return 0, 0, err
	}
	// The match may end in the gap before that row. Only rows out of order can come before the first.
	return from, max(from, to+rle.Bit(l.latest.starts[to-l.latest.first] < end)), nil
}

// rowAt returns the row that covers a position, or the one after the gap that does.
func (l *locator) rowAt(position uint64) (row int, err error) {
	if own := l.latest.positions; len(own) == 0 || position < own[0] || position >= own[len(own)-1] {
		for position >= l.pageStarts[len(l.pageStarts)-1] {
			next := (len(l.pageStarts) - 1) << l.pageShift
			if next >= l.size {
				return 0, errOutside
			}
			if end, ok := l.rows.Skip(l.pageStarts[len(l.pageStarts)-1], l.first+next, min(1<<l.pageShift, l.size-next)); ok {
				l.pageStarts, err = append(l.pageStarts, end), l.meter.Spend(1)
			} else {
				_, err = l.pageOf(next)
			}
			if err != nil {
				return 0, err
			}
		}
		k := len(l.pageStarts) - 2
		if position < l.pageStarts[k] {
			k = lastAtMost(l.pageStarts, position)
		}
		if l.latest, err = l.pageOf(k << l.pageShift); err != nil {
			return 0, err
		}
	}
	return l.latest.first + lastAtMost(l.latest.positions, position), nil
}

// lastAtMost returns the index of the last of some rising numbers that is at most x, as the first is.
func lastAtMost(rising []uint64, x uint64) (at int) {
	for n := len(rising); n > 1; n -= n / 2 {
		at += n / 2 & -rle.Bit(rising[at+n/2] <= x)
	}
	return at
}
