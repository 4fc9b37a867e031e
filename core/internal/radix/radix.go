// Package radix sorts machine words in linear time, with no randomness. It
// stands in for the paper's use of Han's and of Andersson and Nilsson's sorts.
package radix

import (
	"math/bits"
	"slices"

	"github.com/rlematch/rlematch/core/internal/pace"
)

// Up to this many items a comparison sort is quicker, and its logarithm is a constant.
const small = 96

// Item is a value to be ordered by its key.
type Item struct {
	Key   uint64
	Value uint32
}

// Sorter keeps scratch space between sorts. The zero value is ready for use.
type Sorter struct {
	Meter *pace.Meter
	spare []Item
	items []Item
}

// Sort orders items by key, and keeps the order of equal keys.
func (s *Sorter) Sort(items []Item) {
	if len(items) > small && len(s.spare) < len(items) {
		s.spare = make([]Item, len(items))
	}
	s.sort(items)
}

// sort splits on the highest bits that differ, so keys that are all scaled up
// cost no more, and the parts soon fit the cache. It recurses at most 8 deep.
func (s *Sorter) sort(items []Item) {
	s.Meter.Step(len(items))
	if len(items) <= small {
		insertionSort(items)
		return
	}
	var differing uint64
	for _, item := range items {
		differing |= item.Key ^ items[0].Key
	}
	if differing == 0 {
		return
	}
	shift := max(bits.Len64(differing)-8, 0)
	var next [256]uint32
	for _, item := range items {
		next[byte(item.Key>>shift)]++
	}
	var sum uint32
	for digit, n := range next {
		next[digit], sum = sum, sum+n
	}
	for chunk := range slices.Chunk(items, 1<<16) {
		s.Meter.Step(len(chunk))
		for _, item := range chunk {
			digit := byte(item.Key >> shift)
			s.spare[next[digit]] = item
			next[digit]++
		}
	}
	var from uint32
	for _, to := range next {
		copy(items[from:to], s.spare[from:to])
		from = to
	}
	if shift == 0 {
		return
	}
	from = 0
	for _, to := range next {
		if to-from > 1 {
			s.sort(items[from:to])
		}
		from = to
	}
}

func insertionSort(items []Item) {
	for i := 1; i < len(items); i++ {
		item, j := items[i], i
		for ; j > 0 && items[j-1].Key > item.Key; j-- {
			items[j] = items[j-1]
		}
		items[j] = item
	}
}

// By orders values by a key, stably. It returns them with their keys, in
// space that the next call reuses.
func (s *Sorter) By(values []uint32, key func(uint32) uint64) []Item {
	items := s.scratch(len(values))
	for i, value := range values {
		s.Meter.Step(1)
		items[i] = Item{key(value), value}
	}
	s.Sort(items)
	for i, item := range items {
		values[i] = item.Value
	}
	return items
}

// Words sorts plain words.
func (s *Sorter) Words(words []uint64) {
	if len(words) <= small {
		slices.Sort(words)
		return
	}
	items := s.scratch(len(words))
	for i, word := range words {
		items[i].Key = word
	}
	s.Sort(items)
	for i, item := range items {
		words[i] = item.Key
	}
}

func (s *Sorter) scratch(n int) []Item {
	s.items = slices.Grow(s.items[:0], n)
	return s.items[:n]
}

// Identity returns 0, 1, ..., n-1.
func Identity(n int) []uint32 {
	values := make([]uint32, n)
	for i := range values {
		values[i] = uint32(i)
	}
	return values
}

// EqualKeys is the number of items at the front that share the first one's key.
func EqualKeys(items []Item) int {
	n := 1
	for n < len(items) && items[n].Key == items[0].Key {
		n++
	}
	return n
}
