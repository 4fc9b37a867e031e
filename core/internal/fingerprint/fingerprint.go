// Package fingerprint is the fast path for literal patterns. It is not in the paper.
//
// A pattern's inner runs match exactly, so the last few of them can be hashed, together with the symbols on either
// side. That hash is its fingerprint, and the number of inner runs in it is its width. For each block of text the
// kernels compute the same hash at every run, and test it against a filter. The few runs that pass are looked up
// and compared in full, so a collision costs time and never an answer. Patterns are grouped by width, with one
// filter for each group. All of it works on words if the patterns fit them, and on the window's columns if not.
//
// Some texts make every run pass and every comparison long. So the caller sets a budget of comparisons, and Scan
// stops when that is used up.
package fingerprint

import (
	"slices"
	"sync"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/literal"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

const (
	maxWidth  = 16
	maxGroups = 8
	// For so few runs, testing each by itself is quicker than setting up the kernels.
	fewRuns = 4
)

// Engine is immutable.
type Engine struct {
	patterns *literal.Set
	seeds    kernel.Seeds
	groups   []group        // narrowest first
	entries  kernel.Entries // by group, then fingerprint, then rank
	asWords  bool           // whether the entries hold words rather than letters
}

// group is the patterns whose fingerprints have one width.
type group struct {
	filter  kernel.Filter
	buckets kernel.Buckets
	// The least lengths of the runs on each side of the fingerprints.
	leastFirst, leastLast uint64
}

type scratch struct {
	hashes kernel.Hashes
	kernel.FilterResult
	places     [text.WordBlock + 4]uint16
	candidates [text.WordBlock + 1]kernel.Candidate
	hits       []rle.Hit
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// Scan returns, in order, the hits in the runs [from, to), at most a block, and the run that it reached. That is
// less than to if a group has maxHits. It takes its comparisons off the budget; if that turns negative, it returns
// no hits and from.
func (e *Engine) Scan(hits []rle.Hit, w *text.Window, from, to, maxHits int, budget *int) ([]rle.Hit, int) {
	if to-from <= fewRuns && e.asWords && !e.anyPasses(w.Words, from, to) {
		return hits[:0], to
	}
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	hits, skipped := hits[:0], 0
	if !e.asWords {
		skipped = e.hash(s, w, from, to)
	}
	for g := range e.groups {
		group := &e.groups[g]
		var places []uint16
		if !e.asWords {
			places = e.filterColumns(s, group, w, from, to, skipped)
		} else {
			places = e.filterWords(s, group, w, from, to)
		}
		candidates := group.buckets.Find(s.candidates[:], places, &s.Fingerprints, from, e.entries)
		if len(candidates) == 0 {
			continue
		}
		comparison := kernel.Comparison{Candidates: candidates, Entries: e.entries, Budget: *budget}
		s.hits, to = e.compare(s.hits[:0], &comparison, w, to, maxHits)
		if *budget = comparison.Budget; *budget < 0 {
			return hits[:0], from
		}
		hits = rle.MergeHits(rle.HitsBefore(hits, to), s.hits)
	}
	return hits, to
}

func (e *Engine) anyPasses(words []uint32, from, to int) bool {
	for g := range e.groups {
		filter := &e.groups[g].filter
		for run := from; run < to; run++ {
			if filter.Passes(&e.seeds, e.seeds.FingerprintWords(words[run-filter.Width-1:run+1])) {
				return true
			}
		}
	}
	return false
}

func wholeSteps(n int) int { return (n + kernel.Step - 1) &^ (kernel.Step - 1) }

// hash hashes the runs that the widest group looks at, from the start of a cache line. It returns how many of them
// come before from.
func (e *Engine) hash(s *scratch, w *text.Window, from, to int) (skipped int) {
	first := (from - e.groups[len(e.groups)-1].filter.Width - 1) &^ 7
	end := first + wholeSteps(from-first+wholeSteps(to-from))
	e.seeds.Hash(&s.hashes, w.Symbols[first:end], w.Lengths[first:end])
	return from - first
}

// filterColumns lists the runs, counted from from, that pass a group's filter.
func (e *Engine) filterColumns(s *scratch, g *group, w *text.Window, from, to, skipped int) []uint16 {
	g.filter.ApplyToHashes(&e.seeds, &s.FilterResult, &s.hashes, skipped, wholeSteps(to-from))
	places, kept := s.Places(s.places[:], to-from), 0
	firsts, lasts := w.Lengths[from-g.filter.Width-1:], w.Lengths[from:]
	for _, place := range places {
		places[kept] = place
		kept += rle.Bit(firsts[place] >= g.leastFirst) & rle.Bit(lasts[place] >= g.leastLast)
	}
	return places[:kept]
}

// filterWords is filterColumns for words.
func (e *Engine) filterWords(s *scratch, g *group, w *text.Window, from, to int) []uint16 {
	g.filter.ApplyToWords(&e.seeds, &s.FilterResult, w.Words, from, to, w.Prefetch())
	if g.leastFirst > 1 {
		s.Require(w.Words[from-g.filter.Width-1:], to-from, uint32(g.leastFirst<<kernel.SymbolBits))
	}
	if g.leastLast > 1 {
		s.Require(w.Words[from:], to-from, uint32(g.leastLast<<kernel.SymbolBits))
	}
	return s.Places(s.places[:], to-from)
}

// compare appends the hits of the candidates, and returns the run that it reached. Once it has maxHits it finishes
// the current run and stops.
func (e *Engine) compare(hits []rle.Hit, comparison *kernel.Comparison, w *text.Window, to, maxHits int) ([]rle.Hit, int) {
	for len(comparison.Candidates) > 0 && comparison.Budget >= 0 {
		if len(hits) >= maxHits {
			comparison.Candidates, to = comparison.Candidates[:1], int(comparison.Candidates[0].Run)+1
		}
		hits = slices.Grow(hits, 64)
		room := hits[:len(hits):min(cap(hits), max(maxHits, 2*len(hits)))]
		if e.asWords {
			room = comparison.Words(room, w.Words)
		} else {
			room = comparison.Each(room, func(letters []uint32, first int) (bool, int) {
				return e.patterns.Alphabet.Matches(letters, w.Symbols[first:], w.Lengths[first:])
			})
		}
		hits = hits[:len(room)]
	}
	return hits, to
}

// Bytes is the memory held, the patterns aside.
func (e *Engine) Bytes() int {
	n := rle.Bytes(e.groups) + rle.Bytes(e.entries)
	for _, g := range e.groups {
		n += g.filter.Bytes() + rle.Bytes(g.buckets.Starts)
	}
	return n
}
