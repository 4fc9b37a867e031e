// Package predecessor is the paper's Lemma 1: static predecessor search whose
// cost does not grow with the number of keys.
//
// A large set is cut into equal slices of its key range, a quarter to a half
// as many as it has keys, and crowded slices are cut again. Every cut takes at
// least three bits off the range, and a cut of n keys takes log n - 2, so the
// depth is bounded by the word size and falls as sets grow. Sets of at most
// 32 keys get a plain binary search. Nothing is hashed.
package predecessor

import (
	"math/bits"

	"github.com/rlematch/rlematch/core/internal/rle"
)

const plainSearchLimit = 32

// Sets holds many sorted sets side by side in Keys. A set is named by its
// bounds in Keys, and may hold a key more than once.
type Sets[K uint32 | uint64] struct {
	Keys []K

	// levels[depth][lo/plainSearchLimit] is the cut of the range starting at lo.
	// The ranges cut at one depth are disjoint and long, so none share a place.
	levels [][]uint32
	cuts   []cut
	bounds []uint32
}

type cut struct {
	least       uint64
	firstBound  uint32
	sliceCount  uint32
	sliceWidth2 uint8 // log2 of the width of a slice
}

// Index prepares the set Keys[lo:hi] for Rank. Keys must have its final length.
func (s *Sets[K]) Index(lo, hi uint32) { s.index(lo, hi, 0) }

func (s *Sets[K]) index(lo, hi uint32, depth int) {
	if hi-lo <= plainSearchLimit {
		return
	}
	least := uint64(s.Keys[lo])
	spread := uint64(s.Keys[hi-1]) - least
	shift := max(bits.Len64(spread)-(bits.Len32(hi-lo)-2), 0)
	c := cut{least, uint32(len(s.bounds)), uint32(spread>>shift) + 1, uint8(shift)}
	if depth == len(s.levels) {
		s.levels = append(s.levels, make([]uint32, len(s.Keys)/plainSearchLimit+1))
	}
	s.levels[depth][lo/plainSearchLimit] = uint32(len(s.cuts))
	s.cuts = append(s.cuts, c)
	at := lo
	for slice := range uint64(c.sliceCount) {
		s.bounds = append(s.bounds, at)
		for at < hi && (uint64(s.Keys[at])-least)>>shift == slice {
			at++
		}
	}
	s.bounds = append(s.bounds, hi)
	if shift == 0 {
		return
	}
	for b := c.firstBound; b < c.firstBound+c.sliceCount; b++ {
		s.index(s.bounds[b], s.bounds[b+1], depth+1)
	}
}

// narrow follows the cuts down to a range for plain search, with the same Rank.
func (s *Sets[K]) narrow(lo, hi uint32, key K) (uint32, uint32) {
	for depth := 0; hi-lo > plainSearchLimit; depth++ {
		c := &s.cuts[s.levels[depth][lo/plainSearchLimit]]
		if uint64(key) < c.least {
			return lo, lo
		}
		slice := (uint64(key) - c.least) >> (c.sliceWidth2 & 63)
		if slice >= uint64(c.sliceCount) {
			return hi, hi
		}
		b := c.firstBound + uint32(slice)
		lo, hi = s.bounds[b], s.bounds[b+1]
		if c.sliceWidth2 == 0 {
			return hi, hi
		}
	}
	return lo, hi
}

// Touch loads the keys that Rank would compare, and does not branch on them, so
// that the cache misses of many calls overlap. The result means nothing.
func (s *Sets[K]) Touch(lo, hi uint32, key K) K {
	if hi-lo > plainSearchLimit {
		lo, hi = s.narrow(lo, hi, key)
	}
	return s.Keys[max(lo, 1)-1] + s.Keys[max(hi, 1)-1]
}

// Rank returns the place after the last key of Keys[lo:hi] that is at most
// key: lo if there is none.
func (s *Sets[K]) Rank(lo, hi uint32, key K) uint32 {
	if hi-lo > plainSearchLimit {
		lo, hi = s.narrow(lo, hi, key)
	}
	n := hi - lo
	for ; n > 1; n -= n / 2 {
		lo += n / 2 & -uint32(rle.Bit(s.Keys[lo+n/2-1] <= key))
	}
	if n == 1 {
		lo += uint32(rle.Bit(s.Keys[lo] <= key))
	}
	return lo
}

// Find returns the place of key in Keys[lo:hi].
func (s *Sets[K]) Find(lo, hi uint32, key K) (uint32, bool) {
	at := s.Rank(lo, hi, key)
	return at - 1, at > lo && s.Keys[at-1] == key
}

// IndexAll prepares every set, given the place at which each begins followed
// by the end of the last.
func (s *Sets[K]) IndexAll(starts []uint32) {
	s.Keys = rle.Trim(s.Keys)
	for i := 1; i < len(starts); i++ {
		s.Index(starts[i-1], starts[i])
	}
}

// Bytes is the memory held.
func (s *Sets[K]) Bytes() int {
	n := rle.Bytes(s.Keys) + rle.Bytes(s.cuts) + rle.Bytes(s.bounds)
	for _, level := range s.levels {
		n += rle.Bytes(level)
	}
	return n
}
