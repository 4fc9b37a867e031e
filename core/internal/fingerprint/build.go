package fingerprint

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/literal"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// slotsFor sizes a filter: sparse while it fits the L1 cache, and dense once it
// outgrows the L2 cache, when every probe waits for memory.
func slotsFor(keys int) int {
	const least, inL1, inL2 = 256, 2048, 1 << 18
	return max(least, min(24*keys, inL1), min(3*keys, inL2), keys+keys/4)
}

type builder struct {
	*Engine
	hashed []kernel.Hashed // by letter
	meter  *pace.Meter
}

// New builds an engine, with fresh seeds, for the patterns with the given
// ranks, which ascend.
func New(patterns *literal.Set, ranks []uint32, meter *pace.Meter) *Engine {
	b := builder{Engine: &Engine{patterns: patterns, seeds: kernel.NewSeeds(rand.Uint64)}, meter: meter}
	letters := len(patterns.Alphabet.Lengths)
	b.hashed = make([]kernel.Hashed, letters)
	for letter := 1; letter < letters; letter++ {
		meter.Step(1)
		run := patterns.Alphabet.Run(uint32(letter))
		b.hashed[letter] = b.seeds.HashRun(run.Symbol, run.Length)
	}
	widths := b.chooseWidths(ranks)
	members, words := make([][]uint32, len(widths)), 0
	for _, rank := range ranks {
		innerRuns := len(patterns.At(rank)) - 2
		wider, _ := slices.BinarySearch(widths, innerRuns+1)
		members[wider-1] = append(members[wider-1], rank)
		words += headerWords + innerRuns + entryWords
	}
	b.bodies = make([]uint32, 0, words)
	for c, width := range widths {
		b.addClass(width, members[c])
	}
	b.bodies = rle.Trim(b.bodies)
	return b.Engine
}

// key is the fingerprint of the end of a string of letters.
func (b *builder) key(letters []uint32, width int) uint32 {
	last := len(letters) - 1
	var sum uint32
	for _, letter := range letters[last-width : last] {
		sum = b.seeds.Roll(sum, b.hashed[letter].Whole)
	}
	return b.seeds.Print(sum, b.hashed[letters[last-width-1]].Symbol, b.hashed[letters[last]].Symbol)
}

func (b *builder) addClass(width int, ranks []uint32) {
	// Sorting by a hash of the whole body, too, brings equal bodies together.
	sorter := radix.Sorter{Meter: b.meter}
	items := sorter.By(ranks, func(rank uint32) uint64 {
		letters := b.patterns.At(rank)
		b.meter.Step(len(letters))
		print := b.key(letters, width)
		whole := b.key(letters, len(letters)-2)
		return uint64(print)<<32 | uint64(whole)
	})
	keys := 1
	for i := 1; i < len(items); i++ {
		keys += rle.Bit(items[i].Key>>32 != items[i-1].Key>>32)
	}
	slotBits := bits.Len(uint(slotsFor(keys) - 1))
	bucketBits := bits.Len(uint(2*keys - 1))
	c := class{
		filter:      kernel.NewFilter(width, slotBits, keys),
		buckets:     make([]uint32, 0, 1<<bucketBits+1),
		bucketShift: uint8(32 - bucketBits),
	}
	var body int
	var previous []uint32
	for _, item := range items {
		letters := b.patterns.At(item.Value)
		b.meter.Step(8 + len(letters))
		print, last, lengths := b.key(letters, width), len(letters)-1, b.patterns.Alphabet.Lengths
		c.filter.Add(print, b.seeds.Probe(print, lengths[letters[last-width-1]], lengths[letters[last]]))
		for uint64(len(c.buckets)) <= uint64(print)>>c.bucketShift {
			c.buckets = append(c.buckets, uint32(len(b.bodies)))
		}
		if !b.sameBody(previous, letters) {
			body = len(b.bodies)
			b.bodies = append(append(b.bodies, print, uint32(last-1), 0), letters[1:last]...)
		}
		b.bodies[body+bodyEntries]++
		b.bodies = append(b.bodies, item.Value, letters[0], letters[last])
		previous = letters
	}
	for len(c.buckets) < cap(c.buckets) {
		c.buckets = append(c.buckets, uint32(len(b.bodies)))
	}
	b.classes = append(b.classes, c)
}

func (b *builder) sameBody(x, y []uint32) bool {
	symbolOf, last := b.patterns.Alphabet.SymbolOf, len(y)-1
	return len(x) == len(y) && symbolOf[x[0]] == symbolOf[y[0]] && symbolOf[x[last]] == symbolOf[y[last]] &&
		slices.Equal(x[1:last], y[1:last])
}
