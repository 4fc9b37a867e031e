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

// page has the positions of some rows. It has no Ends if it is not in use.
type page struct {
	text.Spans
	first      int    // the first row
	start, end uint64 // the positions of the rows and their gaps
	scratch    []uint64
}

func (p *page) covers(position uint64) bool { return position-p.start < p.end-p.start }

func (l *locator) open(from, to int) {
	l.first, l.size, l.rows.Origin = from, to-from, from
	for i := range l.pages[:min(len(l.pageStarts), keptPages)] {
		l.pages[i].Ends, l.pages[i].start, l.pages[i].end = nil, 0, 0
	}
	l.pageStarts, l.latest = append(l.pageStarts[:0], 0), &l.pages[0]
}

// pageOf returns the page that holds a row. Those before it must have been passed.
func (l *locator) pageOf(row int) (*page, error) {
	k := row >> l.pageShift
	p, first := &l.pages[k%keptPages], k<<l.pageShift
	if p.first == first && p.Ends != nil {
		return p, nil
	}
	n := min(1<<l.pageShift, l.size-first)
	spans, err := l.rows.Spans(l.pageStarts[k], l.first+first, n, &p.scratch)
	if err != nil {
		return nil, err
	}
	p.Spans, p.first, p.start, p.end = spans, first, l.pageStarts[k], spans.End(n-1)
	if k+1 == len(l.pageStarts) {
		l.pageStarts = append(l.pageStarts, p.end)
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
	return from, max(from, to+rle.Bit(l.latest.Start(to-l.latest.first) < end)), nil
}

// rowAt returns the row that covers a position, or the one after the gap that does.
func (l *locator) rowAt(position uint64) (row int, err error) {
	if !l.latest.covers(position) {
		// Where matches lie close together, the next page is needed, and is quickest to read from its start.
		for maySkip := false; position >= l.pageStarts[len(l.pageStarts)-1]; maySkip = true {
			if err := l.passPage(maySkip); err != nil {
				return 0, err
			}
		}
		k := len(l.pageStarts) - 2
		if position < l.pageStarts[k] {
			after, _ := slices.BinarySearch(l.pageStarts, position+1)
			k = after - 1
		}
		if l.latest, err = l.pageOf(k << l.pageShift); err != nil {
			return 0, err
		}
	}
	var rows [1]int
	l.latest.RowsAt(rows[:], []uint64{position})
	return l.latest.first + rows[0], nil
}

// passPage finds where the next page ends.
func (l *locator) passPage(maySkip bool) error {
	k := len(l.pageStarts) - 1
	first := k << l.pageShift
	if first >= l.size {
		return errOutside
	}
	if maySkip {
		if end, ok := l.rows.Skip(l.pageStarts[k], l.first+first, min(1<<l.pageShift, l.size-first)); ok {
			l.pageStarts = append(l.pageStarts, end)
			return l.meter.Spend(1)
		}
	}
	_, err := l.pageOf(first)
	return err
}
