// Package fingerprint is the fast path for literal patterns.
//
// A pattern's inner runs match exactly, so the last few of them can be hashed,
// together with the symbols on either side. For each block of text the kernels
// compute the same hash at every run, and test it against a filter. The few runs
// that pass are looked up and compared in full, so a collision costs time and
// never an answer. Patterns fall into classes by the width of their fingerprint,
// with one filter each. All of it works on words if the patterns fit them, and
// on the window's columns if not.
//
// Some texts make every run pass and every comparison long. So comparing is
// paid for from a credit that the caller grants, and Scan stops when it is gone.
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
	maxWidth   = 16
	maxClasses = 8
	// So few runs do not repay setting up the kernels.
	fewRuns = 4
)

// Engine is immutable.
type Engine struct {
	patterns *literal.Set
	seeds    kernel.Seeds
	classes  []class        // narrowest first
	entries  []kernel.Entry // by class, then print, then rank
	words    []uint32       // beside the patterns' letters, or nil if they are too wide
}

type class struct {
	filter      kernel.Filter
	buckets     []uint32 // by print >> bucketShift: where its entries start; and one more
	bucketShift uint8
	// The least lengths of the runs on each side of the fingerprints.
	leastFirst, leastLast uint64
}

type scratch struct {
	hashes kernel.Hashes
	kernel.Sifted
	places     [text.WordBlock + 4]uint16
	candidates [text.WordBlock + 1]kernel.Candidate
	hits       []rle.Hit
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// Scan returns, in order, the hits in the runs [from, to), at most a block, and
// the run that it reached: less than to if a class has maxHits, and from if it
// has left the credit negative.
func (e *Engine) Scan(hits []rle.Hit, w *text.Window, from, to, maxHits int, credit *int) ([]rle.Hit, int) {
	if to-from <= fewRuns && e.words != nil && !e.anyPasses(w.Words, from, to) {
		return hits[:0], to
	}
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	hits, lead := hits[:0], 0
	if e.words == nil {
		lead = e.hash(s, w, from, to)
	}
	for c := range e.classes {
		class := &e.classes[c]
		var places []uint16
		if e.words == nil {
			places = e.siftColumns(s, class, w, from, to, lead)
		} else {
			places = e.siftWords(s, class, w, from, to)
		}
		walk := kernel.Comparison{Candidates: class.candidates(s, places, from), Entries: e.entries, Credit: *credit}
		if len(walk.Candidates) == 0 {
			continue
		}
		s.hits, to = e.compare(s.hits[:0], &walk, w, to, maxHits)
		if *credit = walk.Credit; *credit < 0 {
			return hits[:0], from
		}
		hits = rle.MergeHits(rle.HitsBefore(hits, to), s.hits)
	}
	return hits, to
}

func (e *Engine) anyPasses(words []uint32, from, to int) bool {
	for c := range e.classes {
		filter := &e.classes[c].filter
		for run := from; run < to; run++ {
			if filter.Passes(&e.seeds, e.seeds.PrintWords(words[run-filter.Width-1:run+1])) {
				return true
			}
		}
	}
	return false
}

func wholeSteps(n int) int { return (n + kernel.Step - 1) &^ (kernel.Step - 1) }

// hash does the runs that the widest class looks at, from the start of a cache
// line. It returns how many come before from.
func (e *Engine) hash(s *scratch, w *text.Window, from, to int) (lead int) {
	first := (from - e.classes[len(e.classes)-1].filter.Width - 1) &^ 7
	end := first + wholeSteps(from-first+wholeSteps(to-from))
	e.seeds.Hash(&s.hashes, w.Symbols[first:end], w.Lengths[first:end])
	return from - first
}

// siftColumns lists the runs, counted from from, that pass a class's filter.
func (e *Engine) siftColumns(s *scratch, c *class, w *text.Window, from, to, lead int) []uint16 {
	c.filter.Sift(&e.seeds, &s.Sifted, &s.hashes, lead, wholeSteps(to-from))
	places, kept := s.Places(s.places[:], to-from), 0
	firsts, lasts := w.Lengths[from-c.filter.Width-1:], w.Lengths[from:]
	for _, place := range places {
		places[kept] = place
		kept += rle.Bit(firsts[place] >= c.leastFirst) & rle.Bit(lasts[place] >= c.leastLast)
	}
	return places[:kept]
}

// siftWords is siftColumns for words.
func (e *Engine) siftWords(s *scratch, c *class, w *text.Window, from, to int) []uint16 {
	c.filter.SiftWords(&e.seeds, &s.Sifted, w.Words, from, to, w.Prefetch())
	if c.leastFirst > 1 {
		s.Require(w.Words[from-c.filter.Width-1:], to-from, uint32(c.leastFirst<<kernel.SymbolBits))
	}
	if c.leastLast > 1 {
		s.Require(w.Words[from:], to-from, uint32(c.leastLast<<kernel.SymbolBits))
	}
	return s.Places(s.places[:], to-from)
}

// candidates looks up all the buckets before any is compared, so that their cache misses overlap.
func (c *class) candidates(s *scratch, places []uint16, from int) []kernel.Candidate {
	n, buckets, shift := uint(0), c.buckets, c.bucketShift&63
	for _, place := range places {
		bucket := uint64(s.Prints[place%text.WordBlock]) >> shift
		first, end := buckets[bucket], buckets[bucket+1]
		s.candidates[n%text.WordBlock] = kernel.Candidate{Run: uint32(from) + uint32(place), From: first, To: end}
		n += uint(rle.Bit(first < end))
	}
	return s.candidates[:n]
}

// compare appends the hits of the candidates. After maxHits it only finishes a run, and returns the next in place of to.
func (e *Engine) compare(hits []rle.Hit, walk *kernel.Comparison, w *text.Window, to, maxHits int) ([]rle.Hit, int) {
	for len(walk.Candidates) > 0 && walk.Credit >= 0 {
		if len(hits) >= maxHits {
			walk.Candidates, to = walk.Candidates[:1], int(walk.Candidates[0].Run)+1
		}
		hits = slices.Grow(hits, 64)
		room := hits[:len(hits):min(cap(hits), max(maxHits, 2*len(hits)))]
		if e.words != nil {
			room = walk.Words(room, e.words, w.Words)
		} else {
			room = walk.Each(room, func(entry kernel.Entry, first int) (bool, int) {
				return e.patterns.Alphabet.Matches(e.patterns.Letters[entry.At:][:entry.Runs], w.Symbols[first:], w.Lengths[first:])
			})
		}
		hits = hits[:len(room)]
	}
	return hits, to
}

// Bytes is the memory held, the patterns aside.
func (e *Engine) Bytes() int {
	n := rle.Bytes(e.classes) + rle.Bytes(e.entries) + rle.Bytes(e.words)
	for _, c := range e.classes {
		n += c.filter.Bytes() + rle.Bytes(c.buckets)
	}
	return n
}
