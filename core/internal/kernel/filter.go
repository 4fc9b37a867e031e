package kernel

import (
	"math"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// Seeds are the random parameters of the fingerprints. The multipliers are odd.
type Seeds struct {
	Symbol, Length   uint64
	Roll, Print, Tag uint32
}

// mix is the NH hash of one word, folded to 32 bits.
func mix(word, seed uint64) uint32 {
	product := uint64(uint32(word)+uint32(seed)) * uint64(uint32(word>>32)+uint32(seed>>32))
	return uint32(product) ^ uint32(product>>32)
}

// magnitude is a length's logarithm in quarters of an octave, below 255. It
// never falls as the length rises.
func magnitude(length uint64) uint32 {
	low := math.Float32bits(float32(int32(min(uint32(length), math.MaxInt32))))
	high := math.Float32bits(float32(int32(length>>32)) * (1 << 32))
	return (max(low, high)>>21 - 127*4) & 0xFF
}

// HashRun gives the two words that stand for a run. The inner word is for
// where the run must match exactly. The edge word, a hash of the symbol above
// the magnitude of the length, is for where it need only be long enough.
func (s *Seeds) HashRun(symbol, length uint64) (inner, edge uint32) {
	hash := mix(symbol, s.Symbol)
	return hash + mix(length, s.Length), hash<<8 | magnitude(length)
}

// Hash is HashRun for each run of two columns.
func (s *Seeds) Hash(inner, edge []uint32, symbols, lengths []uint64) {
	inner, edge, lengths = inner[:len(symbols)], edge[:len(symbols)], lengths[:len(symbols)]
	done := whole(len(symbols), 8)
	if done > 0 {
		hashAVX2(s, &inner[0], &edge[0], &symbols[0], &lengths[0], done)
	}
	for i := done; i < len(symbols); i++ {
		inner[i], edge[i] = s.HashRun(symbols[i], lengths[i])
	}
}

// Key returns the fingerprint of the inner runs rolled into sum together with
// the symbols on both sides of them, and the probe that goes with it: 16 more
// bits of hash above the magnitudes of the first and last runs.
func (s *Seeds) Key(sum, firstEdge, lastEdge uint32) (print, probe uint32) {
	sum = (sum*s.Roll+firstEdge>>8)*s.Roll + lastEdge>>8
	return sum * s.Print, sum*s.Tag&0xFFFF0000 | firstEdge&0xFF<<8 | lastEdge&0xFF
}

// EmptySlot admits no probe.
const EmptySlot = math.MaxUint32

// Admit returns the slot changed so that it admits probe too, and every probe
// with that hash and greater magnitudes.
func Admit(slot, probe uint32) uint32 {
	return slot&probe&0xFFFF0000 | min(slot&0xFF00, probe&0xFF00) | min(slot&0xFF, probe&0xFF)
}

// Filter passes the runs in which a pattern with Width inner runs may end.
type Filter struct {
	Slots []uint32 // indexed by print >> Shift
	Shift int
	Width int
}

// Lookback is how many runs before the first Sift may read.
const Lookback = 24

// Sift tries len(prints) runs, a multiple of 8, whose words follow Lookback
// others in inner and edge. It stores their fingerprints, and a bit in passed
// for each. sums carries the rolled inner runs from one filter to a wider one:
// it comes in with the nearest rolled of them and leaves with f.Width.
func (f *Filter) Sift(s *Seeds, passed []byte, prints, sums, inner, edge []uint32, rolled int) {
	n := len(prints)
	passed, sums, inner, edge = passed[:n/8], sums[:n], inner[:Lookback+n], edge[:Lookback+n]
	if whole(n, 8) > 0 {
		siftAVX2(f, s, &passed[0], &prints[0], &sums[0], &inner[Lookback], &edge[Lookback], n, rolled)
		return
	}
	if rolled == 0 {
		clear(sums)
	}
	seeds := *s
	for back := rolled + 1; back <= f.Width; back++ {
		for i, word := range inner[Lookback-back:][:len(sums)] {
			sums[i] = sums[i]*seeds.Roll + word
		}
	}
	clear(passed)
	first, last := edge[Lookback-f.Width-1:][:n], edge[Lookback:][:n]
	slots, shift := f.Slots, f.Shift&31
	for i, sum := range sums {
		print, probe := seeds.Key(sum, first[i], last[i])
		prints[i] = print
		if slot := slots[print>>shift]; slot&^probe>>16 == 0 {
			passed[i/8] |= byte(rle.Bit(Admit(slot, probe) == slot)) << (i % 8)
		}
	}
}
