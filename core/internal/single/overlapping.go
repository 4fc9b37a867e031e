package single

import (
	"math"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// Cursor walks over all matches in one longRun, in order, in constant space.
type Cursor struct {
	set     *Set
	longRun LongRun
	end     uint64 // of the current match
	fitting uint32 // the place after the last pattern that fits before end
	place   uint32 // the place after the current match's pattern
}

// Open returns a cursor at the longRun's first match that comes after a given one.
func (s *Set) Open(longRun LongRun, after rle.Match) Cursor {
	c := Cursor{set: s, longRun: longRun}
	c.end = max(longRun.Start+s.Lengths.Keys[s.First[longRun.Symbol]], after.End)
	c.fitting = s.Fitting(longRun.Symbol, c.end-longRun.Start)
	c.place = c.fitting
	for c.Valid() && !rle.Precedes(after, c.Match()) {
		c.Next()
	}
	return c
}

// SkipPast moves to the first match after a given one, which is not behind the cursor.
func (c *Cursor) SkipPast(m rle.Match) {
	if c.Valid() {
		*c = c.set.Open(c.longRun, m)
	}
}

// Valid reports whether the cursor is at a match. The zero Cursor is not.
func (c *Cursor) Valid() bool { return c.place > 0 && c.end <= c.longRun.End }

// Match is the current match.
func (c *Cursor) Match() rle.Match {
	return rle.Match{Pattern: int(c.set.Indexes[c.place-1]), Start: c.end - c.set.Lengths.Keys[c.place-1], End: c.end}
}

// Next moves on.
func (c *Cursor) Next() {
	s := c.set
	if c.place--; c.place > s.First[c.longRun.Symbol] {
		return
	}
	c.end++
	for c.fitting < s.First[c.longRun.Symbol+1] && s.Lengths.Keys[c.fitting] <= c.end-c.longRun.Start {
		c.fitting++
	}
	c.place = c.fitting
}

// DropCountable moves on to the matches that end with the longRun, and returns how many it has passed, or the greatest number.
func (c *Cursor) DropCountable() (passed uint64) {
	if !c.Valid() || c.end == c.longRun.End {
		return 0
	}
	s, start, end := c.set, c.longRun.Start, c.longRun.End
	first, fitting := s.First[c.longRun.Symbol], s.Fitting(c.longRun.Symbol, end-start)
	passed = uint64(c.place - first)
	for _, length := range s.Lengths.Keys[first:fitting] {
		passed += min(end-max(c.end+1, start+length), math.MaxUint64-passed)
	}
	c.end, c.fitting, c.place = end, fitting, fitting
	return passed
}

// Tally counts overlapping matches at one search for each longRun, however
// many patterns fit: a longRun is booked to the longest, and shared out at the end.
type Tally struct {
	set    *Set
	booked []struct{ longRuns, symbols uint64 }
}

// NewTally returns an empty tally.
func (s *Set) NewTally() *Tally {
	return &Tally{s, make([]struct{ longRuns, symbols uint64 }, len(s.Indexes))}
}

// Add books a longRun.
func (t *Tally) Add(longRun LongRun) {
	length := longRun.End - longRun.Start
	entry := &t.booked[t.set.Fitting(longRun.Symbol, length)-1]
	entry.longRuns++
	entry.symbols += length
}

// MoveTo adds each pattern's count to counts, and empties the tally.
func (t *Tally) MoveTo(counts []uint64) {
	s := t.set
	for symbol := range len(s.First) - 1 {
		var longRuns, symbols uint64
		for place := s.First[symbol+1]; place > s.First[symbol]; place-- {
			longRuns += t.booked[place-1].longRuns
			symbols += t.booked[place-1].symbols
			counts[s.Indexes[place-1]] += symbols - longRuns*(s.Lengths.Keys[place-1]-1)
		}
	}
	clear(t.booked)
}
