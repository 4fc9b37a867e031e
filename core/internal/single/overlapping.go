package single

import (
	"math"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// Cursor walks over all matches in one long run, in order, in constant space.
type Cursor struct {
	set     *Set
	run     LongRun
	end     uint64 // of the current match
	fitting uint32 // the place after the last pattern that fits before end
	place   uint32 // the place after the current match's pattern
}

// NewCursor returns a cursor at the run's first match that comes after a given one.
func (s *Set) NewCursor(run LongRun, after rle.Match) Cursor {
	c := Cursor{set: s, run: run}
	c.end = max(run.Start+s.Lengths.Keys[s.First[run.Symbol]], after.End)
	c.fitting = s.Fitting(run.Symbol, c.end-run.Start)
	c.place = c.fitting
	for c.Valid() && !rle.Precedes(after, c.Match()) {
		c.Next()
	}
	return c
}

// SkipPast moves to the first match after a given one, which is not behind the cursor.
func (c *Cursor) SkipPast(m rle.Match) {
	if c.Valid() {
		*c = c.set.NewCursor(c.run, m)
	}
}

// Valid reports whether the cursor is at a match. The zero Cursor is not.
func (c *Cursor) Valid() bool { return c.place > 0 && c.end <= c.run.End }

// Match is the current match.
func (c *Cursor) Match() rle.Match {
	return rle.Match{Pattern: int(c.set.Indexes[c.place-1]), Start: c.end - c.set.Lengths.Keys[c.place-1], End: c.end}
}

// Next moves on.
func (c *Cursor) Next() {
	s := c.set
	if c.place--; c.place > s.First[c.run.Symbol] {
		return
	}
	c.end++
	for c.fitting < s.First[c.run.Symbol+1] && s.Lengths.Keys[c.fitting] <= c.end-c.run.Start {
		c.fitting++
	}
	c.place = c.fitting
}

// DropCountable moves on to the matches that end where the run does. It returns how many it has passed, or
// math.MaxUint64 if they are more.
func (c *Cursor) DropCountable() (passed uint64) {
	if !c.Valid() || c.end == c.run.End {
		return 0
	}
	s, start, end := c.set, c.run.Start, c.run.End
	first, fitting := s.First[c.run.Symbol], s.Fitting(c.run.Symbol, end-start)
	passed = uint64(c.place - first)
	for _, length := range s.Lengths.Keys[first:fitting] {
		passed += min(end-max(c.end+1, start+length), math.MaxUint64-passed)
	}
	c.end, c.fitting, c.place = end, fitting, fitting
	return passed
}

// Tally counts overlapping matches with one look-up for each long run, however many patterns fit in it. A run is
// recorded only at the longest pattern that fits. MoveTo then adds it to the shorter ones: a pattern of length m
// occurs n-m+1 times in a run of length n.
type Tally struct {
	set       *Set
	byLongest []struct{ longRuns, symbols uint64 }
}

// NewTally returns an empty tally.
func (s *Set) NewTally() *Tally {
	return &Tally{s, make([]struct{ longRuns, symbols uint64 }, len(s.Indexes))}
}

// Add records a long run.
func (t *Tally) Add(run LongRun) {
	length := run.End - run.Start
	entry := &t.byLongest[t.set.Fitting(run.Symbol, length)-1]
	entry.longRuns++
	entry.symbols += length
}

// MoveTo adds each pattern's count to counts, and empties the tally.
func (t *Tally) MoveTo(counts []uint64) {
	s := t.set
	for symbol := range len(s.First) - 1 {
		var longRuns, symbols uint64
		for place := s.First[symbol+1]; place > s.First[symbol]; place-- {
			longRuns += t.byLongest[place-1].longRuns
			symbols += t.byLongest[place-1].symbols
			counts[s.Indexes[place-1]] += symbols - longRuns*(s.Lengths.Keys[place-1]-1)
		}
	}
	clear(t.byLongest)
}
