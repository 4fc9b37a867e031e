// Package sieve matches a few short sequences of bounded runs with bit-parallel
// tables. It serves range patterns, and literal patterns of few runs, which are
// ranges whose first and last runs have no maximum. Nothing in it is hashed.
//
// The bounds of all patterns cut each symbol's lengths into intervals, called rows,
// within which no pattern can tell two runs apart. For a row and a level k, a table has the
// set of patterns that accept such a run k runs before their last. The patterns that end at a run are then the
// intersection of one set for each of the last few runs. A set is one vector,
// so a run costs the same whatever the text is.
package sieve

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/rlematch/rlematch/core/internal/bounded"
	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

const (
	// MaxPatterns and MaxRuns bound what a sieve takes.
	MaxPatterns, MaxRuns = 256, 8
	// CheapRuns is the levels of the smaller table. One longer pattern brings in all MaxRuns levels.
	CheapRuns = 4

	maxRows = 8192
)

// Takes reports whether patterns fit in a sieve. Literals within MaxPatterns and MaxRuns always do.
func Takes(patterns *bounded.Patterns) bool {
	if patterns.Len() > MaxPatterns || patterns.Longest() > MaxRuns {
		return false
	}
	rows := 0
	_, cuts := cutsOf(patterns.Bounds)
	for _, own := range cuts {
		rows += 1 + len(own)
	}
	return rows < maxRows
}

// Engine is immutable.
type Engine struct {
	rows     rowIndex
	wordRows *kernel.WordRows // or nil
	table    kernel.Table
	patterns int
	ranks    kernel.Ranks
	// After ListOnlyFirsts: the first and the last pattern of each tier.
	onlyFirsts           bool
	tierStarts, tierEnds kernel.Bits
}

// New builds an engine that reports pattern i as ranks[i]. The ranks ascend.
// If packing is on, it is that of the windows, and suits the patterns.
func New(patterns *bounded.Patterns, ranks []uint32, packing text.Packing, meter *pace.Meter) *Engine {
	e := &Engine{rows: newRowIndex(patterns.Bounds), patterns: len(ranks)}
	e.table = kernel.Table{Depth: CheapRuns, Width: 2 << rle.Bit(len(ranks) > MaxPatterns/2)}
	copy(e.ranks[:], ranks)
	if patterns.Longest() > CheapRuns {
		e.table.Depth = MaxRuns
	}
	if packing.On {
		e.wordRows = newWordRows(&e.rows, packing.Base, e.rowSize())
	}
	e.fill(patterns, meter)
	return e
}

// ListOnlyFirsts makes Scan leave out a hit if an earlier pattern of its tier ends in the same run. A tier is
// consecutive patterns that have equally many runs. It must be called before the engine is used.
func (e *Engine) ListOnlyFirsts(patterns *bounded.Patterns) {
	e.onlyFirsts = true
	last := uint32(patterns.Len() - 1)
	for i := range last + 1 {
		runs := len(patterns.At(i))
		e.tierStarts[i/64] |= uint64(rle.Bit(i == 0 || runs != len(patterns.At(i-1)))) << (i % 64)
		e.tierEnds[i/64] |= uint64(rle.Bit(i == last || runs != len(patterns.At(i+1)))) << (i % 64)
	}
}

// keepFirsts subtracts 1 in every tier at once, which clears just its lowest bit that is set. Setting its last bit
// beforehand keeps it from borrowing from the next.
func (e *Engine) keepFirsts(sets []kernel.Bits) {
	starts, ends := &e.tierStarts, &e.tierEnds
	for i := range sets {
		set := &sets[i]
		a, b, c, d := set[0]|ends[0], set[1]|ends[1], set[2]|ends[2], set[3]|ends[3]
		a, borrow := bits.Sub64(a, starts[0], 0)
		b, borrow = bits.Sub64(b, starts[1], borrow)
		c, borrow = bits.Sub64(c, starts[2], borrow)
		d, _ = bits.Sub64(d, starts[3], borrow)
		set[0], set[1], set[2], set[3] = set[0]&^a, set[1]&^b, set[2]&^c, set[3]&^d
	}
}

// rowSize is the number of uint64s in a row of the table.
func (e *Engine) rowSize() int { return e.table.Depth * e.table.Width }

// fill makes the table. It flips each pattern's bit in the first row that it accepts and in the row after the
// last, and then XORs each row into the next. So wide bounds cost no more than narrow ones.
func (e *Engine) fill(patterns *bounded.Patterns, meter *pace.Meter) {
	rowSize := e.rowSize()
	words := make([]uint64, (len(e.rows.Longest)+1)*rowSize)
	for pattern := range patterns.Len() {
		letters := patterns.At(uint32(pattern))
		for level := range e.table.Depth {
			flip := func(row uint32) {
				words[int(row)*rowSize+level*e.table.Width+pattern/64] ^= 1 << (pattern % 64)
			}
			if level >= len(letters) {
				flip(noRun)
				continue
			}
			run, first, slots := patterns.Bounds[letters[len(letters)-1-level]], uint16(0), uint16(len(e.rows.Scales))
			if !run.Any {
				first, slots = e.rows.slotFor(run.Symbol), 1
			}
			meter.Step(4 * int(slots))
			for slot := first; slot < first+slots; slot++ {
				flip(e.rows.rowOf(slot, run.Min))
				flip(e.rows.rowOf(slot, run.Max) + 1)
			}
		}
	}
	e.table.Words = words[:len(words)-rowSize]
	for i := rowSize; i < len(e.table.Words); i++ {
		words[i] ^= words[i-rowSize]
	}
}

type scratch struct {
	rows   [MaxRuns + text.WordBlock]uint32
	sets   [text.WordBlock]kernel.Bits
	places [text.WordBlock]uint32
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// Reset does nothing, since a sieve remembers nothing of a text.
func (e *Engine) Reset() {}

// intersect lists in s the runs [from, to) in which patterns end, and returns how many there are.
func (e *Engine) intersect(s *scratch, w *text.Window, from, to int) int {
	first := from - (e.table.Depth - 1)
	rows := s.rows[:to-first]
	if e.wordRows != nil {
		e.wordRows.Find(rows, w.Words[first:to], w.Prefetch())
	} else {
		w.Unpack()
		e.rows.findRows(rows, w.Symbols[first:to], w.Lengths[first:to], uint32(e.rowSize()))
	}
	return e.table.Intersect(s.sets[:], s.places[:], rows)
}

// Scan returns, in order, the hits in the runs [from, to), at most a block, and
// the work done. It stops short of to where there are maxHits.
func (e *Engine) Scan(hits []rle.Hit, w *text.Window, from, to, maxHits int) (_ []rle.Hit, reached, work int) {
	s := scratches.Get().(*scratch)
	hits = hits[:0]
	if found := e.intersect(s, w, from, to); found > 0 {
		if e.onlyFirsts {
			e.keepFirsts(s.sets[:found])
		}
		limit := min(maxHits, found*e.patterns+1)
		hits = slices.Grow(hits, limit+kernel.SetsSlack)
		n, taken := kernel.SetsToHits(hits[:cap(hits)], limit, s.sets[:found], s.places[:], from, &e.ranks)
		hits = hits[:n]
		if taken < found {
			to = from + int(s.places[taken])
		}
	}
	scratches.Put(s)
	return hits, to, 0
}

// Matches is Scan for literals whose hits need not be merged with others. It writes their matches directly, into
// space that it gets from room.
func (e *Engine) Matches(room func(n int) []rle.Match, templates *kernel.MatchTemplates, w *text.Window, from, to, maxHits int) (matches []rle.Match, reached int) {
	s := scratches.Get().(*scratch)
	if found := e.intersect(s, w, from, to); found > 0 {
		w.FillEnds()
		limit := min(maxHits, found*e.patterns+1)
		matches = room(limit + kernel.SetsSlack)
		n, taken := kernel.SetsToMatches(matches, limit, s.sets[:found], s.places[:], w.Ends[from-1:], templates, e.table.Width)
		matches = matches[:n]
		if taken < found {
			to = from + int(s.places[taken])
		}
	}
	scratches.Put(s)
	return matches, to
}

// Bytes is the memory held.
func (e *Engine) Bytes() int {
	n := rle.Bytes(e.ranks[:]) + e.rows.bytes() + rle.Bytes(e.table.Words)
	if t := e.wordRows; t != nil {
		n += 2*rle.Bytes(t.First[:]) + rle.Bytes(t.Rows)
	}
	return n
}
