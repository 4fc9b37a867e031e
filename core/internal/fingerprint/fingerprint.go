// Package fingerprint is the fast path for literal patterns.
//
// A pattern's inner runs match exactly, so the last few of them can be hashed,
// together with the symbols on either side. For each block of text the kernels
// compute the same hash at every run, and test it against a filter. The few runs
// that pass have the lengths at their edges tested too, and are then looked up and
// compared in full, so a collision costs time and never an answer. Patterns fall into classes by
// the width of their fingerprint, with one filter each.
//
// Some texts make every run pass and every comparison long. So comparing is
// paid for from a credit that the caller grants, and Scan stops when it is gone.
package fingerprint

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/literal"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

const (
	maxWidth   = 16
	maxClasses = 8

	// refundPerHit makes work that leads to matches free, within a constant.
	refundPerHit = 16
	// stride is how many runs are compared without a branch.
	stride = 16
)

// A body is the patterns that differ only in the lengths of their first and
// last runs. It is stored as one stretch of words, to cost few cache misses:
// a header, the inner letters, and an entry for each pattern in rank order.
const (
	bodyPrint = iota
	bodyInnerRuns
	bodyEntries
	headerWords
)

const (
	entryRank = iota
	entryFirstLetter
	entryLastLetter
	entryWords
)

// Engine is immutable.
type Engine struct {
	patterns *literal.Set
	seeds    kernel.Seeds
	classes  []class // narrowest first
	bodies   []uint32
}

type class struct {
	filter      kernel.Filter
	buckets     []uint32 // by print >> bucketShift: where its bodies start; and one more
	bucketShift uint8
}

type scratch struct {
	hashes            kernel.Hashes
	passed            [maxClasses][text.Block / 8]byte
	prints            [maxClasses][text.Block]uint32
	places            [text.Block]uint16
	candidates, spare []candidate
	sorter            radix.Sorter
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// candidate is a run that passed a filter, and the bodies of its bucket.
type candidate struct {
	run, print uint32
	from, to   uint32
	firstPrint uint32 // loaded only to bring the bodies into the cache
}

// Scan appends, in order, the hits in the runs [from, to), at most a block. It
// returns the run that it reached: less than to if hits has grown to maxHits,
// or if it has left the credit negative.
func (e *Engine) Scan(hits []rle.Hit, w *text.Window, from, to, maxHits int, credit *int) ([]rle.Hit, int) {
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	e.sift(s, w, from, to)
	candidates, before := e.listCandidates(s, w, from, to), len(hits)
	for i := range candidates {
		run := candidates[i].run
		if hits = e.verify(hits, &candidates[i], w, credit); *credit < 0 {
			return hits[:before], int(run)
		}
		if i+1 < len(candidates) && candidates[i+1].run == run {
			continue
		}
		if len(hits) > before+1 {
			s.sorter.Words(hits[before:])
		}
		if before = len(hits); before >= maxHits {
			return hits, int(run) + 1
		}
	}
	return hits, to
}

// listCandidates looks up all the buckets before any is compared, so that their
// cache misses overlap.
func (e *Engine) listCandidates(s *scratch, w *text.Window, from, to int) []candidate {
	candidates := s.candidates[:0]
	for c := range e.classes {
		class, n := &e.classes[c], uint(0)
		for base := 0; base < to-from; base += 64 {
			runs := binary.LittleEndian.Uint64(s.passed[c][base/8:])
			for runs &= math.MaxUint64 >> max(base+64-(to-from), 0); runs != 0; runs &= runs - 1 {
				s.places[n%text.Block] = uint16(base + bits.TrailingZeros64(runs))
				n++
			}
		}
		before, prints := len(candidates), &s.prints[c]
		first, last := w.Lengths[from-class.filter.Width-1:], w.Lengths[from:]
		candidates = slices.Grow(candidates, int(n))[:before+int(n)]
		kept := before
		for _, place := range s.places[:n] {
			print := prints[place%text.Block]
			candidates[kept] = candidate{run: uint32(from) + uint32(place), print: print}
			kept += class.filter.Admits(print, e.seeds.Probe(print, first[place], last[place]))
		}
		candidates = candidates[:kept]
		for i := before; i < kept; i++ {
			own := &candidates[i]
			bucket := class.buckets[uint64(own.print)>>(class.bucketShift&63):][:2]
			own.from, own.to = bucket[0], bucket[1]
		}
		if before > 0 && kept > before {
			s.merge(candidates, before)
		}
	}
	for i := range candidates {
		c := &candidates[i]
		c.firstPrint = e.bodies[min(int(c.from), len(e.bodies)-1)]
	}
	s.candidates = candidates
	return candidates
}

// merge puts two lists, of which the second begins at an index, in the order of their runs.
func (s *scratch) merge(candidates []candidate, second int) {
	s.spare = append(s.spare[:0], candidates[second:]...)
	for i, j := second-1, len(s.spare)-1; j >= 0; {
		if i >= 0 && candidates[i].run > s.spare[j].run {
			candidates[i+j+1], i = candidates[i], i-1
		} else {
			candidates[i+j+1], j = s.spare[j], j-1
		}
	}
}

func (e *Engine) sift(s *scratch, w *text.Window, from, to int) {
	n := (to - from + kernel.Step - 1) &^ (kernel.Step - 1)
	// Only the runs that the widest class looks back at need hashing, from the start of a cache line.
	lead := from - (from-e.classes[len(e.classes)-1].filter.Width-1)&^7
	end := from - lead + (lead+n+kernel.Step-1)&^(kernel.Step-1)
	e.seeds.Hash(&s.hashes, w.Symbols[from-lead:end], w.Lengths[from-lead:end])
	for c := range e.classes {
		e.classes[c].filter.Sift(&e.seeds, s.passed[c][:], s.prints[c][:n], &s.hashes, lead)
	}
}

// verify appends the hits of one candidate.
func (e *Engine) verify(hits []rle.Hit, c *candidate, w *text.Window, credit *int) []rle.Hit {
	bodies, run, print := e.bodies[c.from:c.to], int(c.run), c.print
	letters := e.patterns.Alphabet
	symbols, symbolOf, lengths := letters.Symbols.List(), letters.SymbolOf, letters.Lengths
	left := *credit
nextBody:
	for len(bodies) > 0 && left >= 0 {
		body, innerRuns := bodies, int(bodies[bodyInnerRuns])
		bodies = body[headerWords+innerRuns+entryWords*int(body[bodyEntries]):]
		left--
		first := run - innerRuns - 1
		if body[bodyPrint] != print || first < 0 {
			continue
		}
		for done := 0; done < innerRuns; done += stride {
			inner := body[headerWords:][done:min(done+stride, innerRuns)]
			if left -= len(inner); left < 0 || !letters.Spell(inner, w.Symbols[first+1+done:], w.Lengths[first+1+done:]) {
				continue nextBody
			}
		}
		entries := body[headerWords+innerRuns : len(body)-len(bodies)]
		if symbols[symbolOf[entries[entryFirstLetter]]] != w.Symbols[first] ||
			symbols[symbolOf[entries[entryLastLetter]]] != w.Symbols[run] {
			continue
		}
		for ; len(entries) >= entryWords && left >= 0; entries = entries[entryWords:] {
			if lengths[entries[entryLastLetter]] > w.Lengths[run] {
				break
			}
			if left--; lengths[entries[entryFirstLetter]] <= w.Lengths[first] {
				hits = append(hits, rle.NewHit(run, entries[entryRank]))
				left += refundPerHit
			}
		}
	}
	*credit = left
	return hits
}

// Bytes is the memory held, the patterns aside.
func (e *Engine) Bytes() int {
	n := rle.Bytes(e.classes) + rle.Bytes(e.bodies)
	for _, c := range e.classes {
		n += c.filter.Bytes() + rle.Bytes(c.buckets)
	}
	return n
}
