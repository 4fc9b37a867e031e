package rle

import (
	"slices"
	"testing"
)

func TestMergeHitsInEveryOrder(t *testing.T) {
	for n := range 11 {
		for choices := range 1 << n {
			var lists [2][]Hit
			var want []Hit
			for i := range n {
				hit, list := NewHit(i/3, uint32(i)), choices>>i&1
				lists[list], want = append(lists[list], hit), append(want, hit)
			}
			if got := MergeHits(slices.Clone(lists[0]), lists[1]); !slices.Equal(got, want) {
				t.Fatalf("%x and %x merge into %x", lists[0], lists[1], got)
			}
		}
	}
}
