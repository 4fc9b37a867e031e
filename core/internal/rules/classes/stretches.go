package classes

import (
	"slices"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// Stretches are those of one class in a block. Some that no step wants, for being too short, are left out.
type Stretches struct {
	// Begins and Ends have the places of the stretches that lie wholly in the block.
	Begins, Ends []uint16
	// Shortest is a length that all of those reach.
	Shortest uint64
	// CarriedEnd is where the stretch that came from the block before ends, or None if there is none or it goes on.
	CarriedEnd uint16
	// OpenBegin is where the stretch that goes on into the next block begins, or None if there is none or it began earlier.
	OpenBegin uint16

	known bool
	ends  []uint16 // see EndsByBegin; empty until it is asked for
}

func (s *Stretches) clear() {
	*s = Stretches{Begins: s.Begins[:0], Ends: s.Ends[:0], ends: s.ends[:0]}
}

// AnyBegins reports whether a stretch begins in the block.
func (s *Stretches) AnyBegins() bool { return len(s.Begins) > 0 || s.OpenBegin != None }

// Stretches returns those of a class. They are valid until the next block is read.
func (b *Block) Stretches(class uint32) *Stretches {
	s := &b.byClass[class]
	if !s.known {
		s.known, s.CarriedEnd, s.OpenBegin, s.Shortest = true, None, None, 1
		b.found = append(b.found, class)
		if !b.walked {
			b.planes.findStretches(b, class, s)
		}
	}
	return s
}

// EndsByBegin returns, by place, the end of the listed stretch of a class that begins there. It
// has 0 where none does, and at breaks, since nothing from before a break can go on into a stretch.
func (b *Block) EndsByBegin(class uint32) []uint16 {
	s := b.Stretches(class)
	if len(s.ends) == 0 {
		ends := slices.Grow(s.ends, b.N+1)[:b.N+1]
		clear(ends)
		for i, begin := range s.Begins {
			ends[begin] = s.Ends[i]
		}
		for _, place := range b.Breaks {
			ends[place] = 0
		}
		s.ends = ends
	}
	return s.ends
}

// EndOf returns the end of the listed stretch that begins at a place, if there is one.
func (s *Stretches) EndOf(begin uint16) (uint16, bool) {
	if i, found := slices.BinarySearch(s.Begins, begin); found {
		return s.Ends[i], true
	}
	return None, false
}

// KeepLasting returns those of some stretches that have from least to most symbols, in room that fits them all.
func (b *Block) KeepLasting(begins, ends []uint16, s *Stretches, least, most uint64) (_, _ []uint16) {
	begins, ends = begins[:len(s.Begins)], ends[:len(s.Begins)]
	n, spread, allEnds := 0, most-least, s.Ends[:len(s.Begins)]
	if positions := b.positions; positions != nil {
		for i, begin := range s.Begins {
			begins[n], ends[n] = begin, allEnds[i]
			n += rle.Bit(positions[allEnds[i]]-positions[begin]-least <= spread)
		}
		return begins[:n], ends[:n]
	}
	for i, begin := range s.Begins {
		end := allEnds[i]
		begins[n], ends[n] = begin, end
		n += rle.Bit(uint64(end-begin)-least <= spread)
	}
	return begins[:n], ends[:n]
}
