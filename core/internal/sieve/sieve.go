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
	wordRows *kernel.WordRows // or nil
	table    kernel.Table
	patterns int
	ranks    kernel.Ranks
}

// New builds an engine that reports pattern i as ranks[i]. The ranks ascend.
// If packing is on, it is that of the windows, and suits the patterns.
func New(patterns *bounded.Patterns, ranks []uint32, packing text.Packing, meter *pace.Meter) *Engine {
	e := &Engine{rows: newClassifier(patterns.Bounds), patterns: len(ranks)}
	e.table = kernel.Table{Depth: CheapRuns, Width: 2 << rle.Bit(len(ranks) > MaxPatterns/2)}
	copy(e.ranks[:], ranks)
	if patterns.Longest() > CheapRuns {
		e.table.Depth = MaxRuns
	}
	if packing.On {
		e.wordRows = newWordRows(&e.rows, packing.Base, e.step())
	}
	e.fill(patterns, meter)
	return e
}

// step is the words in a row of the table.
func (e *Engine) step() int { return e.table.Depth * e.table.Width }

// fill flips each pattern's bit where its rows begin and after they end, then
// carries the flips down, so that wide bounds cost no more than narrow.
func (e *Engine) fill(patterns *bounded.Patterns, meter *pace.Meter) {
	step := e.step()
	words := make([]uint64, (len(e.rows.Longest)+1)*step)
	for pattern := range patterns.Len() {
		letters := patterns.At(uint32(pattern))
		for level := range e.table.Depth {
			flip := func(row uint32) {
				words[int(row)*step+level*e.table.Width+pattern/64] ^= 1 << (pattern % 64)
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
				flip(e.rows.search(slot, run.Min))
				flip(e.rows.search(slot, run.Max) + 1)
			}
		}
	}
	e.table.Words = words[:len(words)-step]
	for i := step; i < len(e.table.Words); i++ {
		words[i] ^= words[i-step]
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
		e.rows.classify(rows, w.Symbols[first:to], w.Lengths[first:to], uint32(e.step()))
	}
	return e.table.Intersect(s.sets[:], s.places[:], rows)
}

// Scan returns, in order, the hits in the runs [from, to), at most a block, and
// the work done. It stops short of to where there are maxHits.
func (e *Engine) Scan(hits []rle.Hit, w *text.Window, from, to, maxHits int) (_ []rle.Hit, reached, work int) {
	s := scratches.Get().(*scratch)
	hits = hits[:0]
	if found := e.intersect(s, w, from, to); found > 0 {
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

// Matches is Scan for literals of some shapes, whose hits need not be merged
// with others. It puts their matches in a list that it asks for.
func (e *Engine) Matches(room func(n int) []rle.Match, shapes *kernel.Shapes, w *text.Window, from, to, maxHits int) (matches []rle.Match, reached int) {
	s := scratches.Get().(*scratch)
	if found := e.intersect(s, w, from, to); found > 0 {
		w.FillEnds()
		limit := min(maxHits, found*e.patterns+1)
		matches = room(limit + kernel.MatchesSlack)
		n, taken := kernel.Matches(matches, limit, s.sets[:found], s.places[:], w.Ends[from-1:], shapes, e.table.Width)
		if matches = matches[:n]; taken < found {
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
