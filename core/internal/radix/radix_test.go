package radix

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSortIsStable(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var s Sorter
	for range 200 {
		items, mask := make([]Item, r.IntN(3000)), r.Uint64()&r.Uint64()&r.Uint64()
		for i := range items {
			items[i] = Item{r.Uint64() & mask, uint32(i)}
		}
		want := slices.Clone(items)
		slices.SortStableFunc(want, func(a, b Item) int { return cmp.Compare(a.Key, b.Key) })
		s.Sort(items)
		if !slices.Equal(items, want) {
			t.Fatalf("%d keys under the mask %x are out of order", len(items), mask)
		}
	}
}
