package kernel

import (
	"math"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// Lookback is how many runs before the first Sift may read.
const Lookback = 24

// Seeds are the random parameters of the fingerprints.
type Seeds struct {
	symbol, length uint64
	first, tag     uint32
	// The powers of an odd base, and of its inverse modulo 2^32.
	rising  [9]uint32
	falling [Lookback + 8]uint32
}

// NewSeeds draws them from a source of random words.
func NewSeeds(random func() uint64) Seeds {
	// Small values are hashed by multiplying with a seed's high half, so that is odd too.
	const oddHigh = 1 << 32
	s := Seeds{symbol: random() | oddHigh, length: random() | oddHigh, first: uint32(random()) | 1, tag: uint32(random()) | 1}
	base := uint32(random())&^7 | 5
	inverse := base
	for inverse*base != 1 {
		inverse *= 2 - base*inverse // Newton's step, which doubles the bits that are right
	}
	fillWithPowers(s.rising[:], base)
	fillWithPowers(s.falling[:], inverse)
	return s
}

func fillWithPowers(powers []uint32, base uint32) {
	powers[0] = 1
	for i := range powers[1:] {
		powers[i+1] = powers[i] * base
	}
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
	return max(max(low, high)>>21, 127*4) - 127*4
}

// Hashed is what the filters need of one run.
type Hashed struct {
	Whole             uint32 // for where it must match exactly
	Symbol, Magnitude uint32 // for where it need only be long enough
}

// HashRun hashes one run.
func (s *Seeds) HashRun(symbol, length uint64) Hashed {
	hash := mix(symbol, s.symbol)
	return Hashed{hash + mix(length, s.length), hash, magnitude(length)}
}

// Roll adds the next of a pattern's inner runs to their sum, which starts at 0.
func (s *Seeds) Roll(sum, whole uint32) uint32 { return (sum + whole) * s.falling[1] }

// Key returns the fingerprint of some inner runs together with the symbols on
// both sides of them, and the probe that goes with it: 16 more bits of hash
// above the magnitudes of the first and last runs.
func (s *Seeds) Key(sum uint32, first, last Hashed) (print, probe uint32) {
	print = sum + first.Symbol*s.first + last.Symbol
	return print, print*s.tag&0xFFFF0000 | first.Magnitude<<8 | last.Magnitude
}

// Block is the most runs that Sift takes at once.
const Block = 512

// Hashes holds a stretch of hashed runs. totals[i] sums the runs up to i, each
// times the power of its index, so any stretch's sum is one difference, scaled back.
type Hashes struct {
	totals, symbols, magnitudes [Lookback + Block]uint32
}

// Hash fills h from two columns, of a multiple of 8 runs.
func (s *Seeds) Hash(h *Hashes, symbols, lengths []uint64) {
	lengths = lengths[:len(symbols)]
	totals := h.totals[:len(symbols)]
	if whole(len(symbols), 8) > 0 {
		hashAVX2(s, h, &symbols[0], &lengths[0], len(symbols))
		return
	}
	total, power := uint32(0), uint32(1)
	for i := range totals {
		hash := mix(symbols[i], s.symbol)
		total += (hash + mix(lengths[i], s.length)) * power
		totals[i], h.symbols[i], h.magnitudes[i] = total, hash, magnitude(lengths[i])
		power *= s.rising[1]
	}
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

// Sift tries len(prints) runs, a multiple of 8, that follow lead others in h,
// where f.Width < lead <= Lookback. It stores their fingerprints, and a bit in
// passed for each.
func (f *Filter) Sift(s *Seeds, passed []byte, prints []uint32, h *Hashes, lead int) {
	n, first := len(prints), lead-f.Width-1
	passed = passed[:n/8]
	before, through := h.totals[first:][:n], h.totals[lead-1:][:n]
	if whole(n, 8) > 0 {
		siftAVX2(f, s, &passed[0], &prints[0], h, lead, n)
		return
	}
	clear(passed)
	firstSymbols, lastSymbols := h.symbols[first:][:n], h.symbols[lead:][:n]
	slots, shift, power := f.Slots, f.Shift&31, s.falling[lead]
	for i := range prints {
		print, probe := s.Key((through[i]-before[i])*power, Hashed{Symbol: firstSymbols[i]}, Hashed{Symbol: lastSymbols[i]})
		prints[i] = print
		if slot := slots[print>>shift]; slot&^probe>>16 == 0 {
			probe |= h.magnitudes[first+i]<<8 | h.magnitudes[lead+i]
			passed[i/8] |= byte(rle.Bit(Admit(slot, probe) == slot)) << (i % 8)
		}
		power *= s.falling[1]
	}
}
