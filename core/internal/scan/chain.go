package scan

import (
	"slices"
	"sort"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// Span is Count matches of one pattern, each of Length symbols, back to back.
type Span struct {
	Pattern              int
	Start, Length, Count uint64
}

// End is the end of the last match.
func (s Span) End() uint64 { return s.Start + s.Length*s.Count }

// chain is the non-overlapping matches that would be reported if the text had
// no others than those found so far. Matches arrive in order of their ends, so
// a new one can only replace a tail of the chain, and none that has lost can
// come back.
type chain struct {
	spans   []Span
	head    int    // the first span not handed over
	firm    int    // the first span that may still be replaced
	floor   uint64 // the end of the last span that may not
	longest bool
}

func (c *chain) copyFrom(other *chain) {
	spans := append(c.spans[:0], other.spans[other.head:]...)
	*c = *other
	c.spans, c.head, c.firm = spans, 0, other.firm-other.head
}

func (c *chain) holding() bool { return c.firm < len(c.spans) }

// end is where a match must start to overlap nothing.
func (c *chain) end() uint64 {
	if c.holding() {
		return c.spans[len(c.spans)-1].End()
	}
	return c.floor
}

// compact drops what has been handed over, once that is most of the chain.
func (c *chain) compact() {
	if c.head > 0 && 2*c.head >= len(c.spans) {
		c.copyFrom(c)
	}
}

// endingAfter is the first span that ends after a position, which lies from the floor up to the chain's end.
func (c *chain) endingAfter(position uint64) int {
	i := len(c.spans) - 1
	for near := i - 4; i > c.firm && c.spans[i-1].End() > position; i-- {
		if i == near {
			return c.firm + sort.Search(i-c.firm, func(j int) bool { return c.spans[c.firm+j].End() > position })
		}
	}
	return i
}

// nextStart is the first position, from one on, that is not inside a match nor before the floor.
func (c *chain) nextStart(position uint64) uint64 {
	if position = max(position, c.floor); position >= c.end() {
		return position
	}
	span := &c.spans[c.endingAfter(position)]
	switch {
	case position <= span.Start:
		return position
	case span.Count == 1:
		return span.End()
	}
	return span.Start + ((position-span.Start-1)/span.Length+1)*span.Length
}

// patternAt is that of the match that starts at a position, which nextStart has returned, before the chain's end.
func (c *chain) patternAt(start uint64) (int, bool) {
	span := &c.spans[c.endingAfter(start)]
	return span.Pattern, start >= span.Start
}

// admits reports whether a match that starts before the chain's end would change it.
func (c *chain) admits(pattern int, start, length uint64) bool {
	_, _, ok := c.place(pattern, start, length)
	return ok
}

// place says where a match would go that starts before the chain's end: after
// so many whole spans and so many matches of the next, or nowhere.
func (c *chain) place(pattern int, start, length uint64) (spans int, matches uint64, ok bool) {
	if start < c.floor {
		return 0, 0, false
	}
	i := c.endingAfter(start)
	rival := &c.spans[i]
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
		spans, matches, ok := c.place(m.Pattern, m.Start, m.End-m.Start)
		if !ok {
			return
		}
		if matches > 0 {
			c.spans[spans].Count = matches
			spans++
		}
		c.spans = c.spans[:spans]
	}
	c.spans = append(c.spans, Span{m.Pattern, m.Start, m.End - m.Start, 1})
}

// settle makes firm the matches that start before horizon.
func (c *chain) settle(horizon uint64) {
	for ; c.holding() && c.spans[c.firm].Start < horizon; c.firm++ {
		if span := c.spans[c.firm]; span.Count > 1 {
			if before := (horizon-span.Start-1)/span.Length + 1; before < span.Count {
				rest := Span{span.Pattern, span.Start + before*span.Length, span.Length, span.Count - before}
				c.spans = slices.Insert(c.spans, c.firm+1, rest)
				c.spans[c.firm].Count = before
			}
		}
		c.floor = c.spans[c.firm].End()
	}
}

// addFirm appends a span to a chain that holds nothing back.
func (c *chain) addFirm(span Span) {
	c.spans = append(c.spans, span)
	c.firm, c.floor = len(c.spans), span.End()
}

func (c *chain) emit(out []rle.Match) int {
	n := 0
	for ; c.head < c.firm; c.head++ {
		span := &c.spans[c.head]
		for ; span.Count > 0; span.Count-- {
			if n == len(out) {
				return n
			}
			out[n] = rle.Match{Pattern: span.Pattern, Start: span.Start, End: span.Start + span.Length}
			span.Start += span.Length
			n++
		}
	}
	return n
}
