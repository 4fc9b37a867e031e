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

// chain is the non-overlapping matches that would be reported if the text had
// no others than those found so far. Matches arrive in order of their ends, so
// a new one can only replace a tail of the chain, and none that has lost can
// come back.
type chain struct {
	series  []Series
	head    int    // the first series not handed over
	decided int    // the first series that may still be replaced
	floor   uint64 // the end of the last series that may not
	longest bool
}

func (c *chain) copyFrom(other *chain) {
	series := append(c.series[:0], other.series[other.head:]...)
	*c = *other
	c.series, c.head, c.decided = series, 0, other.decided-other.head
}

func (c *chain) holding() bool { return c.decided < len(c.series) }

// end is where a match must start to overlap nothing.
func (c *chain) end() uint64 {
	if c.holding() {
		return c.series[len(c.series)-1].End()
	}
	return c.floor
}

// compact drops what has been handed over, once that is most of the chain.
func (c *chain) compact() {
	if c.head > 0 && 2*c.head >= len(c.series) {
		c.copyFrom(c)
	}
}

// endingAfter is the first series that ends after a position, which lies from the floor up to the chain's end.
func (c *chain) endingAfter(position uint64) int {
	i := len(c.series) - 1
	for near := i - 4; i > c.decided && c.series[i-1].End() > position; i-- {
		if i == near {
			return c.decided + sort.Search(i-c.decided, func(j int) bool { return c.series[c.decided+j].End() > position })
		}
	}
	return i
}

// nextStart is the first position, from one on, that is not inside a match nor before the floor.
func (c *chain) nextStart(position uint64) uint64 {
	if position = max(position, c.floor); position >= c.end() {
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

// patternAt is that of the match that starts at a position, which nextStart has returned, before the chain's end.
func (c *chain) patternAt(start uint64) (int, bool) {
	series := &c.series[c.endingAfter(start)]
	return series.Pattern, start >= series.Start
}

// admits reports whether a match that starts before the chain's end would change it.
func (c *chain) admits(pattern int, start, length uint64) bool {
	_, _, ok := c.place(pattern, start, length)
	return ok
}

// place says where a match would go that starts before the chain's end: after
// so many whole series and so many matches of the next, or nowhere.
func (c *chain) place(pattern int, start, length uint64) (series int, matches uint64, ok bool) {
	if start < c.floor {
		return 0, 0, false
	}
	i := c.endingAfter(start)
	rival := &c.series[i]
	if start < rival.Start {
		return i, 0, true
	}
	if offset := start - rival.Start; offset > 0 {
		if offset < rival.Length || offset%rival.Length != 0 {
			return 0, 0, false
		}
		matches = offset / rival.Length
	}
	if c.longest && length != rival.Length {
		return i, matches, length > rival.Length
	}
	return i, matches, pattern < rival.Pattern
}

// offer considers a match that ends no earlier than any before it.
func (c *chain) offer(m rle.Match) {
	if m.Start < c.end() {
		series, matches, ok := c.place(m.Pattern, m.Start, m.End-m.Start)
		if !ok {
			return
		}
		if matches > 0 {
			c.series[series].Count = matches
			series++
		}
		c.series = c.series[:series]
	}
	c.series = append(c.series, Series{m.Pattern, m.Start, m.End - m.Start, 1})
}

// decideBefore makes final the matches that start before horizon.
func (c *chain) decideBefore(horizon uint64) {
	for ; c.holding() && c.series[c.decided].Start < horizon; c.decided++ {
		if series := c.series[c.decided]; series.Count > 1 {
			if before := (horizon-series.Start-1)/series.Length + 1; before < series.Count {
				rest := Series{series.Pattern, series.Start + before*series.Length, series.Length, series.Count - before}
				c.series = slices.Insert(c.series, c.decided+1, rest)
				c.series[c.decided].Count = before
			}
		}
		c.floor = c.series[c.decided].End()
	}
}

// addDecided appends a series to a chain that holds nothing back.
func (c *chain) addDecided(series Series) {
	c.series = append(c.series, series)
	c.decided, c.floor = len(c.series), series.End()
}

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
