// Package fingerprint is the fast path for literal patterns.
//
// A pattern's inner runs match exactly, so the last few of them can be hashed,
// together with the symbols on either side. For each block of text the kernels
// compute the same hash at every run, and test it and the lengths at its edges
// against a filter. The few runs that pass are looked up and compared in full,
// so a collision costs time and never an answer. Patterns fall into classes by
// the width of their fingerprint, with one filter each.
//
// Some texts make every run pass and every comparison long. So comparing is
// paid for from a credit that the caller grants, and Scan stops when it is gone.
package fingerprint

import (
	"encoding/binary"
	"math/bits"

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

// Scratch is the working space of one scan.
type Scratch struct {
	hashes kernel.Hashes
	passed [maxClasses][text.Block / 8]byte
	prints [][text.Block]uint32
	sorter radix.Sorter
}

// Scan appends, in order, the hits in the runs [from, to), at most a block. It
// returns the run that it reached: less than to if hits has grown to maxHits,
// or if it has left the credit negative.
func (e *Engine) Scan(hits []rle.Hit, s *Scratch, w *text.Window, from, to, maxHits int, credit *int) ([]rle.Hit, int) {
	e.sift(s, w, from, to)
	for base := 0; base < to-from; base += 64 {
		var passed [maxClasses]uint64
		var candidates uint64
		for c := range e.classes {
			passed[c] = binary.LittleEndian.Uint64(s.passed[c][base/8:])
			candidates |= passed[c]
		}
		if left := to - from - base; left < 64 {
			candidates &= 1<<left - 1
		}
		for ; candidates != 0; candidates &= candidates - 1 {
			bit := bits.TrailingZeros64(candidates)
			run, before := from+base+bit, len(hits)
			var classes uint
			for c := range e.classes {
				classes |= uint(passed[c]>>bit&1) << c
			}
			for ; classes != 0; classes &= classes - 1 {
				c := bits.TrailingZeros(classes)
				hits = e.verify(hits, &e.classes[c], s.prints[c][base+bit], w, run, credit)
				if *credit < 0 {
					return hits[:before], run
				}
			}
			if len(hits) > before+1 {
				s.sorter.Words(hits[before:])
			}
			if len(hits) >= maxHits {
				return hits, run + 1
			}
		}
	}
	return hits, to
}

func (e *Engine) sift(s *Scratch, w *text.Window, from, to int) {
	if s.prints == nil {
		s.prints = make([][text.Block]uint32, len(e.classes))
	}
	n := (to - from + 7) &^ 7
	// Only the runs that the widest class looks back at need hashing.
	lead := (e.classes[len(e.classes)-1].filter.Width + 8) &^ 7
	e.seeds.Hash(&s.hashes, w.Symbols[from-lead:from+n], w.Lengths[from-lead:from+n])
	for c := range e.classes {
		e.classes[c].filter.Sift(&e.seeds, s.passed[c][:], s.prints[c][:n], &s.hashes, lead)
	}
}

// verify appends the hits of one class in one run.
func (e *Engine) verify(hits []rle.Hit, c *class, print uint32, w *text.Window, run int, credit *int) []rle.Hit {
	bucket := uint64(print) >> (c.bucketShift & 63)
	bodies := e.bodies[c.buckets[bucket]:c.buckets[bucket+1]]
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
		inner := body[headerWords:][:innerRuns]
		textSymbols, textLengths := w.Symbols[first+1:][:innerRuns], w.Lengths[first+1:][:innerRuns]
		for i, letter := range inner {
			if left--; lengths[letter] != textLengths[i] || symbols[symbolOf[letter]] != textSymbols[i] || left < 0 {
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
		n += rle.Bytes(c.filter.Slots) + rle.Bytes(c.buckets)
	}
	return n
}
