package measure

import (
	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// Most matches have few rows, and most of their cost is calls and mispredicted branches. This file takes them
// a batch at a time, where their values lie in one array. It gives the same bits as summarize.

// batch is how many matches are located, and have their values fetched from memory, side by side.
const batch = 32

// shortMatches holds a batch: the rows of each match, and where among them its extremes seem to be.
type shortMatches struct {
	ranges          [batch]kernel.Range
	least, greatest [batch]int // 0 unless they are wanted
	// Scratch: the first and the last position of each match, and their rows.
	positions [2 * batch]uint64
	rows      [2 * batch]int
}

// measureShort writes the statistics of the first matches, from place at on, and returns how many it took.
func (p *pass[T]) measureShort(matches []rle.Match, at int) (int, error) {
	b := &p.short
	ranges, first := b.ranges[:min(len(matches), batch)], 0
	if p.rows.AllDense {
		ranges = p.locateDense(ranges, matches)
	} else {
		ranges, first = p.locateInPage(ranges, matches), p.latest.first
	}
	if len(ranges) == 0 {
		return 0, nil
	}
	values, work := p.inPlace[p.first+first:], 0
	numbers := p.rows.Like
	numbers.Data = p.data[(p.first+first)<<numbers.Size:]
	p.fetched |= kernel.PrefetchRanges(&numbers, ranges)
	if p.wantLeast {
		kernel.FirstGreatest(b.least[:], &numbers, ranges, true)
	}
	if p.wantGreatest {
		kernel.FirstGreatest(b.greatest[:], &numbers, ranges, false)
	}
	for i, r := range ranges {
		s := summary[T]{row: none}
		if p.rows.AllDense {
			p.summarizeDense(&s, values[r.From:r.To], r.From, b.least[i], b.greatest[i])
		} else {
			p.summarizeRuns(&s, values[r.From:r.To], r.From, b.least[i], b.greatest[i], span{matches[i].Start, matches[i].End})
		}
		p.write(at+i, &s)
		work += 1 + r.To - r.From
	}
	p.Meter.Done = max(p.Meter.Done, uint64(p.first+first+ranges[len(ranges)-1].To))
	return len(ranges), p.Meter.Spend(work)
}

// locateDense stops at a match that is empty, long or outside.
func (p *pass[T]) locateDense(ranges []kernel.Range, matches []rle.Match) []kernel.Range {
	for i, match := range matches[:len(ranges)] {
		if match.Start >= match.End || match.End > uint64(p.size) || match.End-match.Start > 2<<p.LeafShift {
			return ranges[:i]
		}
		ranges[i] = kernel.Range{From: int(match.Start), To: int(match.End)}
	}
	return ranges
}

// locateInPage stops at a match that is empty, long or not within the latest page. It numbers rows from that page's first.
func (p *pass[T]) locateInPage(ranges []kernel.Range, matches []rle.Match) []kernel.Range {
	page, longest, n := p.latest, 2<<p.LeafShift, 0
	positions, rows := &p.short.positions, &p.short.rows
	for _, match := range matches[:len(ranges)] {
		if match.Start >= match.End || !page.covers(match.Start) || !page.covers(match.End-1) {
			break
		}
		positions[2*n], positions[2*n+1] = match.Start, match.End-1
		n++
	}
	page.RowsAt(rows[:2*n], positions[:])
	for i, match := range matches[:n] {
		from, last := rows[2*i], rows[2*i+1]
		to := last + rle.Bit(page.Start(last) < match.End)
		if to == from || to-from > longest {
			return ranges[:i]
		}
		ranges[i] = kernel.Range{From: from, To: to}
	}
	return ranges[:n]
}

// summarizeDense is addDense for all of a match. It takes no value to be missing until one is seen to matter.
func (p *pass[T]) summarizeDense(s *summary[T], values []T, row, least, greatest int) {
	if isMissing(values[0]) || p.wantLeast && isDoubtful(values[least]) || p.wantGreatest && isDoubtful(values[greatest]) {
		p.addDense(s, values, row)
		return
	}
	s.row, s.least, s.greatest = int64(row), values[least], values[greatest]
	s.leastAt, s.greatestAt = int64(row+least), int64(row+greatest)
	if p.wantSum {
		s.sumDense(values)
	}
}

// summarizeRuns is summarizeDense for rows of the latest page.
func (p *pass[T]) summarizeRuns(s *summary[T], values []T, from, least, greatest int, within span) {
	rows := &p.latest.Spans
	if isMissing(values[0]) || rows.IsEmpty(from) ||
		p.wantLeast && (isDoubtful(values[least]) || rows.IsEmpty(from+least)) ||
		p.wantGreatest && (isDoubtful(values[greatest]) || rows.IsEmpty(from+greatest)) {
		p.addRuns(s, values, p.latest, from, within)
		return
	}
	s.row, s.least, s.greatest = int64(p.latest.first+from), values[least], values[greatest]
	s.leastAt, s.greatestAt = int64(max(rows.Start(from+least), within.start)), int64(max(rows.Start(from+greatest), within.start))
	if p.wantSum {
		s.sumRuns(values, rows, from, within)
	}
}

// isDoubtful reports whether kernel.FirstGreatest may have picked a value wrongly. It ranks missing ones, and -0 below 0.
func isDoubtful[T number](value T) bool { return isMissing(value) || isFloat[T]() && value == 0 }
