// Package sieve matches sequences of bounded runs with bit-parallel tables. It
// serves range patterns, and literal patterns of few runs, which are ranges
// whose first and last runs have no maximum. Nothing in it is hashed.
//
// The bounds of all patterns cut each symbol's lengths into rows. For a row
// and a level, a table has the set of patterns that accept such a run that
// many runs before their end. The patterns that end at a run are then the
// intersection of one set for each of the last few runs.
//
// Up to 256 patterns, a set is one vector. Past that, the vector is a summary
// with a bit for each stretch of patterns, and only stretches that survive in
// the summary are intersected. If rows had to be merged to save memory, or a
// pattern is longer than the table is deep, survivors are compared in full.
package sieve

import (
	"math/bits"
	"slices"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

const (
	// VectorPatterns is how many patterns fit without a summary.
	VectorPatterns = 256

	shallow, deep = 4, 8

	// maxWork ends a scan early, so that its caller gets to check in.
	maxWork = 1 << 20
)

// Patterns is a list of patterns of bounded runs.
type Patterns struct {
	Runs    []rle.RangeRun
	Offsets []uint32 // pattern i is Runs[Offsets[i]:Offsets[i+1]]
}

// Len is the number of patterns.
func (p *Patterns) Len() int { return max(len(p.Offsets)-1, 0) }

// At returns a pattern.
func (p *Patterns) At(i uint32) []rle.RangeRun { return p.Runs[p.Offsets[i]:p.Offsets[i+1]] }

// Add appends a pattern.
func (p *Patterns) Add(runs []rle.RangeRun) {
	if p.Offsets == nil {
		p.Offsets = []uint32{0}
	}
	p.Runs = append(p.Runs, runs...)
	p.Offsets = append(p.Offsets, uint32(len(p.Runs)))
}

// Bytes is the memory held.
func (p *Patterns) Bytes() int { return rle.Bytes(p.Runs) + rle.Bytes(p.Offsets) }

// Engine is immutable.
type Engine struct {
	patterns Patterns // only if survivors must be compared
	rows     classifier
	depth    int
	vectors  []kernel.Bits // by row*depth + level
	ranks    []uint32      // by pattern
	exact    bool
	members  *kernel.Ranks // the ranks again, if the vectors alone decide

	// Only with a summary.
	sets      []uint64 // by (row*levels + level)*words + word
	levels    int
	words     int
	perBit    int      // words for each bit of the summary
	patternAt []uint32 // by bit of sets
}

// Scratch is the working space of one scan.
type Scratch struct {
	// Work counts the words and runs looked at, until the caller clears it.
	Work int

	rows   [deep + text.Block]uint32
	sets   [text.Block]kernel.Bits
	places [text.Block]uint32
	sorter radix.Sorter
}

// Scan appends, in order, the hits in the runs [from, to), at most a block. It
// returns the run that it reached: less than to if hits has grown to maxHits,
// or if the block is taking long.
func (e *Engine) Scan(hits []rle.Hit, s *Scratch, w *text.Window, from, to, maxHits int) ([]rle.Hit, int) {
	first := from - (e.depth - 1)
	rows := s.rows[:to-first]
	e.rows.classify(rows, w.Symbols[first:to], w.Lengths[first:to], uint32(e.depth))
	found := kernel.Intersect(s.sets[:], s.places[:], e.vectors, rows, e.depth)
	if e.members != nil && found > 0 {
		limit := min(maxHits-len(hits), found*len(e.ranks)+1)
		hits = slices.Grow(hits, limit+kernel.MembersSlack)
		n, taken := kernel.Members(hits[len(hits):cap(hits)], limit, s.sets[:found], s.places[:], from, e.members)
		if taken < found {
			to = from + int(s.places[taken])
		}
		return hits[:len(hits)+n], to
	}
	for i, place := range s.places[:found] {
		run := from + int(place)
		if e.sets != nil {
			hits = e.refine(hits, s, &s.sets[i], rows[place:][:e.depth], w, run)
		} else {
			for word, set := range &s.sets[i] {
				for ; set != 0; set &= set - 1 {
					hits = e.compare(hits, s, uint32(word*64+bits.TrailingZeros64(set)), w, run)
				}
			}
		}
		if len(hits) >= maxHits || s.Work >= maxWork {
			return hits, run + 1
		}
	}
	return hits, to
}

// refine intersects the stretches of patterns that the summary has left.
func (e *Engine) refine(hits []rle.Hit, s *Scratch, summary *kernel.Bits, rows []uint32, w *text.Window, run int) []rle.Hit {
	var at [deep]int
	for level := range at {
		// Levels past the last repeat it, which keeps the loop below straight.
		used := min(level, e.levels-1)
		row := int(rows[len(rows)-1-used]) / len(rows)
		at[level] = (row*e.levels + used) * e.words
	}
	before, sets := len(hits), e.sets
	for part, stretches := range summary {
		for ; stretches != 0; stretches &= stretches - 1 {
			first := (part*64 + bits.TrailingZeros64(stretches)) * e.perBit
			s.Work += e.perBit
			for word := first; word < min(first+e.perBit, e.words); word++ {
				set := sets[at[0]+word] & sets[at[1]+word] & sets[at[2]+word] & sets[at[3]+word] &
					sets[at[4]+word] & sets[at[5]+word] & sets[at[6]+word] & sets[at[7]+word]
				for ; set != 0; set &= set - 1 {
					hits = e.compare(hits, s, e.patternAt[word*64+bits.TrailingZeros64(set)], w, run)
				}
			}
		}
	}
	if len(hits) > before+1 {
		s.sorter.Words(hits[before:])
	}
	return hits
}

// compare appends a hit if a pattern that survived the sieve does match.
func (e *Engine) compare(hits []rle.Hit, s *Scratch, pattern uint32, w *text.Window, run int) []rle.Hit {
	if !e.exact {
		bounds := e.patterns.At(pattern)
		first := run + 1 - len(bounds)
		if first < 0 {
			return hits
		}
		agreeing := Agreeing(bounds, w, first)
		if s.Work += 1 + agreeing; agreeing < len(bounds) {
			return hits
		}
	}
	return append(hits, rle.NewHit(run, e.ranks[pattern]))
}

// Agreeing is how many of the bounds accept the window's runs from first on.
func Agreeing(bounds []rle.RangeRun, w *text.Window, first int) int {
	symbols, lengths := w.Symbols[first:][:len(bounds)], w.Lengths[first:][:len(bounds)]
	for i := range bounds {
		if !bounds[i].Accepts(symbols[i], lengths[i]) {
			return i
		}
	}
	return len(bounds)
}

// Bytes is the memory held, the patterns aside.
func (e *Engine) Bytes() int {
	return rle.Bit(e.members != nil)*4*len(e.members) + e.rows.bytes() + rle.Bytes(e.vectors) + rle.Bytes(e.ranks) + rle.Bytes(e.sets) + rle.Bytes(e.patternAt)
}
