// Package sieve matches a few short sequences of bounded runs with bit-parallel
// tables. It serves range patterns, and literal patterns of few runs, which are
// ranges whose first and last runs have no maximum. Nothing in it is hashed.
//
// The bounds of all patterns cut each symbol's lengths into rows. For a row
// and a level, a table has the set of patterns that accept such a run that
// many runs before their end. The patterns that end at a run are then the
// intersection of one set for each of the last few runs. A set is one vector,
// so a run costs the same whatever the text is.
package sieve

import (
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
	// CheapRuns is how many runs are looked at for the price of one.
	CheapRuns = 4

	maxRows = 8192
)

// Takes reports whether patterns fit. So many literals of so many runs always do.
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
	rows     classifier
	depth    int
	sets     []kernel.Bits // by row*depth + level
	patterns int
	ranks    kernel.Ranks
}

// New builds an engine that reports pattern i as ranks[i]. The ranks ascend.
func New(patterns *bounded.Patterns, ranks []uint32, meter *pace.Meter) *Engine {
	e := &Engine{rows: newClassifier(patterns.Bounds), depth: CheapRuns, patterns: len(ranks)}
	copy(e.ranks[:], ranks)
	if patterns.Longest() > CheapRuns {
		e.depth = MaxRuns
	}
	e.fill(patterns, meter)
	return e
}

// fill flips each pattern's bit where its rows begin and after they end, then
// carries the flips down, so that wide bounds cost no more than narrow.
func (e *Engine) fill(patterns *bounded.Patterns, meter *pace.Meter) {
	sets := make([]kernel.Bits, (len(e.rows.Longest)+1)*e.depth)
	for pattern := range uint32(patterns.Len()) {
		letters := patterns.At(pattern)
		for level := range e.depth {
			flip := func(row uint32) { sets[int(row)*e.depth+level][pattern/64] ^= 1 << (pattern % 64) }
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
				flip(e.rows.search(slot, run.Min))
				flip(e.rows.search(slot, run.Max) + 1)
			}
		}
	}
	e.sets = sets[:len(sets)-e.depth]
	for i := e.depth; i < len(e.sets); i++ {
		for word, above := range sets[i-e.depth] {
			sets[i][word] ^= above
		}
	}
}

type scratch struct {
	rows   [MaxRuns + text.Block]uint32
	sets   [text.Block]kernel.Bits
	places [text.Block]uint32
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// Reset does nothing, since a sieve remembers nothing of a text.
func (e *Engine) Reset() {}

// Scan returns, in order, the hits in the runs [from, to), at most a block, and
// the work done. It stops short of to where there are maxHits.
func (e *Engine) Scan(hits []rle.Hit, w *text.Window, from, to, maxHits int) (_ []rle.Hit, reached, work int) {
	s, first := scratches.Get().(*scratch), from-(e.depth-1)
	rows := s.rows[:to-first]
	e.rows.classify(rows, w.Symbols[first:to], w.Lengths[first:to], uint32(e.depth))
	hits = hits[:0]
	if found := kernel.Intersect(s.sets[:], s.places[:], e.sets, rows, e.depth); found > 0 {
		limit := min(maxHits, found*e.patterns+1)
		hits = slices.Grow(hits, limit+kernel.MembersSlack)
		n, taken := kernel.Members(hits[:cap(hits)], limit, s.sets[:found], s.places[:], from, &e.ranks)
		if hits = hits[:n]; taken < found {
			to = from + int(s.places[taken])
		}
	}
	scratches.Put(s)
	return hits, to, 0
}

// Bytes is the memory held.
func (e *Engine) Bytes() int { return rle.Bytes(e.ranks[:]) + e.rows.bytes() + rle.Bytes(e.sets) }
