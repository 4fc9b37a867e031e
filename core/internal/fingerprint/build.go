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
	"github.com/rlematch/rlematch/core/internal/text"
)

// slotsFor sizes a filter for so many distinct fingerprints: sparse while it fits the L1 cache, and dense once it
// does not.
func slotsFor(keys int) int { return max(256, min(24*keys, 2048), keys-keys/4) }

// bucketsFor keeps most buckets to one key, since all in a bucket are compared.
func bucketsFor(keys int) int { return max(min(32*keys, 1<<12), min(4*keys, 1<<16), 2*keys) }

type builder struct {
	*Engine
	words  []uint32        // by letter, if the patterns fit in words
	hashed []kernel.Hashed // by letter, if there are no words
	meter  *pace.Meter
}

// New builds an engine, with fresh seeds, for the patterns with the given
// ranks, which ascend. If packing is on, it is that of the windows, and suits the patterns.
func New(patterns *literal.Set, ranks []uint32, packing text.Packing, meter *pace.Meter) *Engine {
	b := builder{Engine: &Engine{patterns: patterns, seeds: kernel.NewSeeds(rand.Uint64), asWords: packing.On}, meter: meter}
	letters := len(patterns.Alphabet.Lengths)
	if packing.On {
		b.words = make([]uint32, letters)
	} else {
		b.hashed = make([]kernel.Hashed, letters)
	}
	for letter := 1; letter < letters; letter++ {
		meter.Step(1)
		if run := patterns.Alphabet.Run(uint32(letter)); packing.On {
			b.words[letter] = kernel.Word(run.Symbol, run.Length, packing.Base)
		} else {
			b.hashed[letter] = b.seeds.HashRun(run.Symbol, run.Length)
		}
	}
	widths := b.chooseWidths(ranks)
	members, size := make([][]uint32, len(widths)), kernel.CompareLanes
	for _, rank := range ranks {
		wider, _ := slices.BinarySearch(widths, len(patterns.At(rank))-1)
		members[wider-1] = append(members[wider-1], rank)
		size += kernel.EntryHeader + len(patterns.At(rank))
	}
	b.entries = make(kernel.Entries, 0, size)
	for g, width := range widths {
		b.addGroup(width, members[g])
	}
	return b.Engine
}

// key is the fingerprint of the width+2 letters before end, which is an index into the letters of all patterns.
func (b *builder) key(end uint32, width int) uint32 {
	letters, last := b.patterns.Letters, int(end)-1
	if b.asWords {
		var space [maxWidth + 2]uint32
		return b.seeds.FingerprintWords(b.appendRuns(space[:0], letters[last-width-1:end]))
	}
	var sum uint32
	for _, letter := range letters[last-width : last] {
		sum = b.seeds.Roll(sum, b.hashed[letter].Exact)
	}
	return b.seeds.Fingerprint(sum, b.hashed[letters[last-width-1]].Symbol, b.hashed[letters[last]].Symbol)
}

// appendRuns appends some letters in the form that entries hold.
func (b *builder) appendRuns(runs, letters []uint32) []uint32 {
	if !b.asWords {
		return append(runs, letters...)
	}
	for _, letter := range letters {
		runs = append(runs, b.words[letter])
	}
	return runs
}

func (b *builder) addGroup(width int, ranks []uint32) {
	sorter := radix.Sorter{Meter: b.meter}
	items := sorter.By(ranks, func(rank uint32) uint64 {
		b.meter.Step(width)
		return uint64(b.key(b.patterns.Offsets[rank+1], width))<<32 | uint64(rank)
	})
	keys := 1
	for i := 1; i < len(items); i++ {
		keys += rle.Bit(items[i].Key>>32 != items[i-1].Key>>32)
	}
	bucketBits := min(bits.Len(uint(bucketsFor(keys)-1)), 32)
	starts, shift := make([]uint32, 0, 1<<bucketBits+1), 32-bucketBits
	g := group{
		filter:     kernel.NewFilter(width, bits.Len(uint(slotsFor(keys)-1)), keys),
		leastFirst: rle.MaxLength,
		leastLast:  rle.MaxLength,
	}
	for _, item := range items {
		letters, fingerprint, lengths := b.patterns.At(item.Value), uint32(item.Key>>32), b.patterns.Alphabet.Lengths
		last := len(letters) - 1
		b.meter.Step(8 + last)
		g.filter.Add(&b.seeds, fingerprint)
		g.leastFirst, g.leastLast = min(g.leastFirst, lengths[letters[last-width-1]]), min(g.leastLast, lengths[letters[last]])
		for uint64(len(starts)) <= uint64(fingerprint)>>shift {
			starts = append(starts, uint32(len(b.entries)))
		}
		b.entries = b.appendRuns(append(b.entries, item.Value, uint32(len(letters))), letters)
	}
	for len(starts) < cap(starts) {
		starts = append(starts, uint32(len(b.entries)))
	}
	g.buckets = kernel.Buckets{Starts: starts, Shift: shift}
	b.groups = append(b.groups, g)
}
