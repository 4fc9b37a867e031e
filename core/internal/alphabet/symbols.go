package alphabet

import (
	"github.com/rlematch/rlematch/core/internal/predecessor"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// Absent is the rank of a symbol that is not in the set.
const Absent = ^uint32(0)

// DirectSymbols is the size of a table that ranks in one step. Most alphabets
// are small numbers, or neighbouring ones.
const DirectSymbols = 256

// Symbols ranks 64-bit symbols among a fixed set. The paper ranks the whole text at once; looking up one symbol at
// a time works on streams too.
type Symbols struct {
	Base   uint64 // the first symbol of the table
	direct [DirectSymbols]uint32
	sorted predecessor.Sets[uint64]
}

// NewSymbols takes over a sorted list of distinct symbols.
func NewSymbols(sorted []uint64) *Symbols {
	s := &Symbols{}
	s.sorted.Keys = sorted
	s.sorted.IndexAll([]uint32{0, uint32(len(sorted))})
	if len(sorted) > 0 {
		s.Base = sorted[(len(sorted)-1)/2] &^ (DirectSymbols - 1)
	}
	for i := range s.direct {
		s.direct[i] = s.lookUp(s.Base + uint64(i))
	}
	return s
}

// Rank is the number of smaller symbols in the set, or Absent.
func (s *Symbols) Rank(symbol uint64) uint32 {
	if i := symbol - s.Base; i < DirectSymbols {
		return s.direct[i]
	}
	return s.lookUp(symbol)
}

func (s *Symbols) lookUp(symbol uint64) uint32 {
	if rank, ok := s.sorted.Find(0, uint32(len(s.sorted.Keys)), symbol); ok {
		return rank
	}
	return Absent
}

// List returns the symbols by rank.
func (s *Symbols) List() []uint64 { return s.sorted.Keys }

// Bytes is the memory held.
func (s *Symbols) Bytes() int { return rle.Bytes(s.direct[:]) + s.sorted.Bytes() }
