package scan

import (
	"slices"
	"sort"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// Series is Count matches of one pattern, each of Length symbols, back to back.
type Series struct {
	Pattern              int
	Start, Length, Count uint64
}

// End is the end of the last match.
func (s Series) End() uint64 { return s.Start + s.Length*s.Count }

// chain is the matches that a kind that selects would report, if the text had no others than those found so far.
// Matches are offered in order of their ends, so a new one can only replace a tail of the chain, and none that has
// been rejected or replaced can come back.
type chain struct {
	series     []Series
	head       int    // the first series that has not been handed over
	decided    int    // how many series are decided; the others may still be replaced
	decidedEnd uint64 // the end of the last decided series
	longest    bool   // of two matches with one start, the longer wins; otherwise the lower index
}

func (c *chain) copyFrom(other *chain) {
	series := append(c.series[:0], other.series[other.head:]...)
	*c = *other
	c.series, c.head, c.decided = series, 0, other.decided-other.head
}

func (c *chain) hasUndecided() bool { return c.decided < len(c.series) }

// end is the first position at which a match can start without overlapping the chain.
func (c *chain) end() uint64 {
	if c.hasUndecided() {
		return c.series[len(c.series)-1].End()
	}
	return c.decidedEnd
}

// compact drops what has been handed over, once that is most of the chain.
func (c *chain) compact() {
	if c.head > 0 && 2*c.head >= len(c.series) {
		c.copyFrom(c)
	}
}

// endingAfter is the first series that ends after a position, which must be from decidedEnd on, and before the
// chain's end. It is usually among the last few, so those are tried before a binary search.
func (c *chain) endingAfter(position uint64) int {
	i := len(c.series) - 1
	for near := i - 4; i > c.decided && c.series[i-1].End() > position; i-- {
		if i == near {
			return c.decided + sort.Search(i-c.decided, func(j int) bool { return c.series[c.decided+j].End() > position })
		}
	}
	return i
}

// nextStart is the first position, from the given one on, at which a new match could start: neither before
// decidedEnd, nor strictly inside a match of the chain.
func (c *chain) nextStart(position uint64) uint64 {
	if position = max(position, c.decidedEnd); position >= c.end() {
		return position
	}
	series := &c.series[c.endingAfter(position)]
	switch {
	case position <= series.Start:
		return position
	case series.Count == 1:
		return series.End()
	}
	return series.Start + ((position-series.Start-1)/series.Length+1)*series.Length
}

// patternAt returns the pattern of the chain's match that starts at a position, if there is one. The position must
// be before the chain's end, and not strictly inside a match.
func (c *chain) patternAt(start uint64) (int, bool) {
	series := &c.series[c.endingAfter(start)]
	return series.Pattern, start >= series.Start
}

// admits reports whether a match that starts before the chain's end would change it.
func (c *chain) admits(pattern int, start, length uint64) bool {
	_, _, ok := c.insertionPoint(pattern, start, length)
	return ok
}

// insertionPoint says where a match that starts before the chain's end would go: after so many whole series, and
// so many matches of the next. ok is false if the match loses to the chain.
func (c *chain) insertionPoint(pattern int, start, length uint64) (series int, matches uint64, ok bool) {
	if start < c.decidedEnd {
		return 0, 0, false
	}
	i := c.endingAfter(start)
	existing := &c.series[i]
	if start < existing.Start {
		return i, 0, true
	}
	if offset := start - existing.Start; offset > 0 {
		if offset < existing.Length || offset%existing.Length != 0 {
			return 0, 0, false
		}
		matches = offset / existing.Length
	}
	if c.longest && length != existing.Length {
		return i, matches, length > existing.Length
	}
	return i, matches, pattern < existing.Pattern
}

// offer adds a match to the chain if it wins, and drops those that it replaces. It must end no earlier than any
// offered before. It reports whether the match won.
func (c *chain) offer(m rle.Match) bool {
	if m.Start < c.end() {
		series, matches, ok := c.insertionPoint(m.Pattern, m.Start, m.End-m.Start)
		if !ok {
			return false
		}
		if matches > 0 {
			c.series[series].Count = matches
			series++
		}
		c.series = c.series[:series]
	}
	c.series = append(c.series, Series{m.Pattern, m.Start, m.End - m.Start, 1})
	return true
}

// decideBefore marks as decided the matches that start before a position.
func (c *chain) decideBefore(position uint64) {
	for ; c.hasUndecided() && c.series[c.decided].Start < position; c.decided++ {
		if series := c.series[c.decided]; series.Count > 1 {
			if before := (position-series.Start-1)/series.Length + 1; before < series.Count {
				rest := Series{series.Pattern, series.Start + before*series.Length, series.Length, series.Count - before}
				c.series = slices.Insert(c.series, c.decided+1, rest)
				c.series[c.decided].Count = before
			}
		}
		c.decidedEnd = c.series[c.decided].End()
	}
}

// addDecided appends a decided series. The chain must have no undecided ones.
func (c *chain) addDecided(series Series) {
	c.series = append(c.series, series)
	c.decided, c.decidedEnd = len(c.series), series.End()
}

// emit moves decided matches into out, and returns how many.
func (c *chain) emit(out []rle.Match) int {
	n := 0
	for ; c.head < c.decided; c.head++ {
		series := &c.series[c.head]
		for ; series.Count > 0; series.Count-- {
			if n == len(out) {
				return n
			}
			out[n] = rle.Match{Pattern: series.Pattern, Start: series.Start, End: series.Start + series.Length}
			series.Start += series.Length
			n++
		}
	}
	return n
}
