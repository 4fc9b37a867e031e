package kernel

import (
	"math"
	"slices"

	"github.com/rlematch/rlematch/core/internal/rle"
)

const (
	// Block is the most runs that Sift takes at once.
	Block = 512
	// Lookback is how many runs before the first Sift may read.
	Lookback = 24
	// Step is what the numbers of runs given to Hash and Sift are multiples of.
	Step = 16
)

// Seeds are the random parameters of the fingerprints.
type Seeds struct {
	symbol, length [2]uint32
	first, tag     uint32
	// The powers of an odd base, and of its inverse modulo 2^32.
	rising  [Step + 1]uint32
	falling [Lookback + Step]uint32
}

// NewSeeds draws them from a source of random words.
func NewSeeds(random func() uint64) Seeds {
	odd := func() uint32 { return uint32(random()) | 1 }
	s := Seeds{symbol: [2]uint32{odd(), odd()}, length: [2]uint32{odd(), odd()}, first: odd(), tag: odd()}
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

// mix is linear in the halves of a word, so only the high bits of what comes of it are any good.
func mix(word uint64, seeds *[2]uint32) uint32 {
	return uint32(word)*seeds[0] + uint32(word>>32)*seeds[1]
}

// Hashed is what the filters need of one run.
type Hashed struct {
	Whole  uint32 // for where it must match exactly
	Symbol uint32 // for where it need only be long enough
}

// HashRun hashes one run.
func (s *Seeds) HashRun(symbol, length uint64) Hashed {
	hash := mix(symbol, &s.symbol)
	return Hashed{hash + mix(length, &s.length), hash}
}

// Roll adds the next of a pattern's inner runs to their sum, which starts at 0.
func (s *Seeds) Roll(sum, whole uint32) uint32 { return (sum + whole) * s.falling[1] }

// Print is the fingerprint of some inner runs together with the hashes of the symbols on both sides of them.
func (s *Seeds) Print(sum, first, last uint32) uint32 { return sum + first*s.first + last }

// Probe is 16 more bits of hash, above the magnitudes of the first and last runs.
func (s *Seeds) Probe(print uint32, first, last uint64) uint32 {
	return print*s.tag&0xFFFF0000 | magnitude(first)<<8 | magnitude(last)
}

// magnitude is a length's logarithm in quarters of an octave, below 255. It
// never falls as the length rises from 1.
func magnitude(length uint64) uint32 {
	return uint32(uint8(math.Float64bits(float64(int64(length)))>>50 + 4))
}

// Hashes holds a stretch of hashed runs. totals[i] sums the runs up to i, each
// times the power of its index, so any stretch's sum is one difference, scaled back.
type Hashes struct {
	totals, symbols [2*Step + Block]uint32
}

// Hash fills h from two columns.
func (s *Seeds) Hash(h *Hashes, symbols, lengths []uint64) {
	lengths = lengths[:len(symbols)]
	totals := h.totals[:len(symbols)]
	switch {
	case len(symbols) == 0:
	case InUse == AVX512:
		hashAVX512(s, h, &symbols[0], &lengths[0], len(symbols))
	case InUse == AVX2:
		hashAVX2(s, h, &symbols[0], &lengths[0], len(symbols))
	default:
		total, power := uint32(0), uint32(1)
		for i := range totals {
			run := s.HashRun(symbols[i], lengths[i])
			total += run.Whole * power
			totals[i], h.symbols[i] = total, run.Symbol
			power *= s.rising[1]
		}
	}
}

// Filter passes the runs in which a pattern with Width inner runs may end.
type Filter struct {
	// Indexed by print >> Shift. A slot has the bits that all its probes have, and their least magnitudes.
	Slots []uint32
	Shift int
	Width int
	// Only for few prints: sets of them that fit in registers, which spares a load for each run.
	Maps *[3][32]uint32
}

// With more prints than this, the maps pass over one run in a hundred.
const mappedPrints = 250

// NewFilter returns an empty filter of 1<<slotBits slots, for so many prints.
func NewFilter(width, slotBits, prints int) Filter {
	f := Filter{Slots: slices.Repeat([]uint32{math.MaxUint32}, 1<<slotBits), Shift: 32 - slotBits, Width: width}
	if prints <= mappedPrints {
		f.Maps = new([3][32]uint32)
	}
	return f
}

// Add lets a probe through, and every one with that print and greater magnitudes.
func (f *Filter) Add(print, probe uint32) {
	slot := &f.Slots[print>>f.Shift]
	*slot = *slot&probe&0xFFFF0000 | min(*slot&0xFF00, probe&0xFF00) | min(*slot&0xFF, probe&0xFF)
	if f.Maps != nil {
		for i, bit := range [3]uint32{print >> 22, print >> 12 % 1024, probe >> 22} {
			f.Maps[i][bit/32] |= 1 << (bit % 32)
		}
	}
}

// Admits is 1 if the slots let a probe through, and 0 if not.
func (f *Filter) Admits(print, probe uint32) int {
	slot := f.Slots[print>>(f.Shift&31)]
	return rle.Bit(slot&^probe < 1<<16) & rle.Bit(uint8(slot>>8) <= uint8(probe>>8)) & rle.Bit(uint8(slot) <= uint8(probe))
}

// Sift tries len(prints) runs that follow lead others in h, where f.Width < lead
// <= Lookback. It stores their fingerprints, and a bit in passed for each: set
// for all that were added, whatever their magnitudes, and for few others.
func (f *Filter) Sift(s *Seeds, passed []byte, prints []uint32, h *Hashes, lead int) {
	n, first := len(prints), lead-f.Width-1
	passed = passed[:n/8]
	before, through := h.totals[first:][:n], h.totals[lead-1:][:n]
	firstSymbols, lastSymbols := h.symbols[first:][:n], h.symbols[lead:][:n]
	switch {
	case n == 0:
	case InUse == AVX512 && f.Maps != nil:
		siftAVX512(f, s, &passed[0], &prints[0], h, lead, n)
	case InUse >= AVX2:
		siftAVX2(f, s, &passed[0], &prints[0], h, lead, n)
	default:
		clear(passed)
		slots, shift, power := f.Slots, f.Shift&31, s.falling[lead]
		for i := range prints {
			print := s.Print((through[i]-before[i])*power, firstSymbols[i], lastSymbols[i])
			if prints[i] = print; slots[print>>shift]&^(print*s.tag) < 1<<16 {
				passed[i/8] |= 1 << (i % 8)
			}
			power *= s.falling[1]
		}
	}
}

// Bytes is the memory held.
func (f *Filter) Bytes() int { return rle.Bytes(f.Slots) + rle.Bit(f.Maps != nil)*3*32*4 }
