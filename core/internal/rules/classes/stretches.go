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
	// By place: the index of the stretch that begins there. Where none does it is left
	// over from earlier blocks, which saves clearing it. It is empty until it is asked for.
	index []uint16
}

func (s *Stretches) clear() {
	*s = Stretches{Begins: s.Begins[:0], Ends: s.Ends[:0], index: s.index[:0]}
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

// Below this many stretches, searching them is quicker than indexing them.
const leastIndexed = 16

// Indexed is Stretches for a caller who will look many of them up by where they begin.
func (b *Block) Indexed(class uint32) *Stretches {
	s := b.Stretches(class)
	if len(s.index) == 0 && len(s.Begins) >= leastIndexed {
		index := slices.Grow(s.index, b.N+1)[:b.N+1]
		for i, begin := range s.Begins {
			index[begin] = uint16(i)
		}
		s.index = index
	}
	return s
}

// Index returns, by place, the index of the stretch that begins there, and any
// number where none does. It is empty if Indexed found the stretches too few.
func (s *Stretches) Index() []uint16 { return s.index }

// EndOf returns the end of the listed stretch that begins at a place, if there is one.
func (s *Stretches) EndOf(begin uint16) (uint16, bool) {
	var i int
	if len(s.index) > 0 {
		i = int(s.index[begin])
	} else {
		i, _ = slices.BinarySearch(s.Begins, begin)
	}
	if i < len(s.Begins) && s.Begins[i] == begin {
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
