package predecessor

import (
	"math/rand/v2"
	"slices"
	"sort"
	"testing"
)

func TestRankAgreesWithBinarySearch(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	spreads := []func() uint64{
		r.Uint64,
		func() uint64 { return r.Uint64N(50) },
		func() uint64 { return r.Uint64() >> r.IntN(64) },
		func() uint64 { return ^(r.Uint64N(4)<<60 | r.Uint64N(4)<<30 | r.Uint64N(64)) },
	}
	for _, draw := range spreads {
		var s Sets[uint64]
		starts := []uint32{0}
		for _, n := range []int{0, 1, 32, 33, 33, 2, 700, 0, 20_000} {
			for range n {
				s.Keys = append(s.Keys, draw())
			}
			slices.Sort(s.Keys[len(s.Keys)-n:])
			starts = append(starts, uint32(len(s.Keys)))
		}
		s.IndexAll(starts)
		for i, lo := range starts[:len(starts)-1] {
			keys := s.Keys[lo:starts[i+1]]
			for range 3000 {
				key := s.Keys[r.IntN(len(s.Keys))] + r.Uint64N(3) - 1
				want := lo + uint32(sort.Search(len(keys), func(j int) bool { return keys[j] > key }))
				if got := s.Rank(lo, starts[i+1], key); got != want {
					t.Fatalf("key %d among %d: got %d, want %d", key, len(keys), got, want)
				}
			}
		}
	}
}
