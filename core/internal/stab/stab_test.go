package stab

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAgreesWithLookingAtEach(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for n := range 80 {
		intervals := make([]Interval, n)
		for i := range intervals {
			low := r.Uint64N(40)
			intervals[i] = Interval{low, low + r.Uint64N(1+r.Uint64N(20)), uint32(i)}
		}
		x := New(slices.Clone(intervals))
		for point := range uint64(60) {
			var want []uint32
			for _, i := range intervals {
				if i.Low <= point && point <= i.High {
					want = append(want, i.Value)
				}
			}
			if got := slices.Sorted(slices.Values(x.Append(nil, point))); !slices.Equal(got, want) {
				t.Fatalf("%v at %d: got %v, want %v", intervals, point, got, want)
			}
		}
	}
}
