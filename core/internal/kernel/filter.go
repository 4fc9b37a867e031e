package kernel

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// Filter passes the runs in which a pattern with Width inner runs may end.
type Filter struct {
	// Indexed by fingerprint >> Shift. A slot is the AND of the tags of its fingerprints, and passes any tag that
	// has all its bits.
	Slots []uint32
	Shift int
	Width int
	// For few fingerprints, bit sets that fit in registers, which saves a load for each run. Maps is for AVX-512,
	// and Sets for AVX2 and NEON. Each is nil if the fingerprints are too many.
	Maps *[3][32]uint32
	Sets *ByteSets
}

// ByteSets has, for each of a fingerprint's four bytes, the set of values that occur there. Bit b>>4%8 of entry
// b/128*16+b%16 stands for the value b.
type ByteSets [4][32]byte

// With more fingerprints than these, Maps and Sets pass so many runs that Slots is quicker.
const mostInMaps, mostInSets = 250, 128

// NewFilter returns an empty filter of 1<<slotBits slots, for so many fingerprints.
func NewFilter(width, slotBits, fingerprints int) Filter {
	f := Filter{Slots: slices.Repeat([]uint32{math.MaxUint32}, 1<<slotBits), Shift: 32 - slotBits, Width: width}
	if fingerprints <= mostInMaps {
		f.Maps = new([3][32]uint32)
	}
	if fingerprints <= mostInSets {
		f.Sets = new(ByteSets)
	}
	return f
}

// tagOf is a second hash of a fingerprint. About three in four of its bits are set, so that the AND of several
// tags still has some.
func tagOf(fingerprint, a, b uint32) uint32 {
	return fingerprint*a | bits.RotateLeft32(fingerprint*b, 16)
}

// Add makes the filter pass a fingerprint.
func (f *Filter) Add(s *Seeds, fingerprint uint32) {
	f.Slots[fingerprint>>f.Shift] &= tagOf(fingerprint, s.tag[0], s.tag[1])
	for i := 0; f.Sets != nil && i < len(f.Sets); i++ {
		b := uint8(fingerprint >> (8 * i))
		f.Sets[i][b/128*16+b%16] |= 1 << (b >> 4 % 8)
	}
	if f.Maps != nil {
		for i, bit := range [3]uint32{fingerprint >> 22, fingerprint >> 12 % 1024, fingerprint * s.tag[0] >> 22} {
			f.Maps[i][bit/32] |= 1 << (bit % 32)
		}
	}
}

// Passes tests one fingerprint against the slots.
func (f *Filter) Passes(s *Seeds, fingerprint uint32) bool {
	return f.Slots[fingerprint>>(f.Shift&31)]&^tagOf(fingerprint, s.tag[0], s.tag[1]) == 0
}

// Bytes is the memory held.
func (f *Filter) Bytes() int {
	return rle.Bytes(f.Slots) + rle.Bit(f.Maps != nil)*int(unsafe.Sizeof(*f.Maps)) + rle.Bit(f.Sets != nil)*int(unsafe.Sizeof(*f.Sets))
}

// FilterResult has the fingerprint of each run of a block, and a bit for each. The bit is set if the fingerprint
// was added to the filter, and seldom otherwise.
type FilterResult struct {
	Fingerprints [Block]uint32
	passed       [Block / 8]byte
}

// Prefetch points to input that will be read next. Kernels that do not wait for memory themselves fetch it into
// the cache as they go, and advance Address.
type Prefetch struct {
	Address uintptr
	Bytes   int // for each run, at most 16
}

// ApplyToHashes tests the n runs that follow the first skipped in h, where f.Width < skipped <= Lookback.
func (f *Filter) ApplyToHashes(s *Seeds, out *FilterResult, h *Hashes, skipped, n int) {
	first, fingerprints := skipped-f.Width-1, out.Fingerprints[:n]
	before, through := h.totals[first:][:n], h.totals[skipped-1:][:n]
	firstSymbols, lastSymbols := h.symbols[first:][:n], h.symbols[skipped:][:n]
	switch {
	case InUse == AVX512 && f.Maps != nil:
		applyAVX512(f, s, &out.passed[0], &fingerprints[0], h, skipped, n)
		return
	case InUse >= AVX2:
		fingerprintsAVX2(s, &fingerprints[0], h, f.Width, skipped, n)
	default:
		power := s.inversePowers[skipped]
		for i := range fingerprints {
			fingerprints[i] = s.Fingerprint((through[i]-before[i])*power, firstSymbols[i], lastSymbols[i])
			power *= s.inversePowers[1]
		}
	}
	f.probe(s, out, n, &Prefetch{Address: uintptr(unsafe.Pointer(out))})
}

func (f *Filter) probe(s *Seeds, out *FilterResult, n int, prefetch *Prefetch) {
	switch {
	case InUse >= SIMD && f.Sets != nil:
		probeBytesSIMD(f.Sets, &out.passed[0], &out.Fingerprints[0], n, prefetch)
	case InUse >= SIMD:
		probeSIMD(f, &out.passed[0], &out.Fingerprints[0], n, s, prefetch)
	default:
		clear(out.passed[:(n+7)/8])
		slots, shift, seeds := f.Slots, f.Shift&31, s.tag
		for i, fingerprint := range out.Fingerprints[:n] {
			if slots[fingerprint>>shift]&^tagOf(fingerprint, seeds[0], seeds[1]) == 0 {
				out.passed[i/8] |= 1 << (i % 8)
			}
		}
	}
}

// ApplyToWords tests the words [from, to). More than f.Width words must come before them.
func (f *Filter) ApplyToWords(s *Seeds, out *FilterResult, words []uint32, from, to int, prefetch *Prefetch) {
	fingerprints := out.Fingerprints[:to-from]
	words = words[from-f.Width-1 : to+Overrun]
	switch InUse {
	case AVX512:
		fingerprintWordsAVX512(&fingerprints[0], &words[0], f.Width-f.Width/2, f.Width/2, len(fingerprints), s, prefetch)
	case SIMD, AVX2:
		fingerprintWordsSIMD(&fingerprints[0], &words[f.Width+1], f.Width, len(fingerprints), s.powers[1], prefetch)
	default:
		s.rollWords(fingerprints, words, f.Width)
	}
	f.probe(s, out, len(fingerprints), prefetch)
}

// Require clears the bit of each of the first n runs for which the word at the same index is less than least.
func (s *FilterResult) Require(words []uint32, n int, least uint32) {
	words = words[:n+Overrun]
	if InUse >= AVX2 {
		requireAVX2(&s.passed[:(n+7)/8][0], &words[0], n, least)
		return
	}
	for i := range (n + 7) / 8 {
		for set := s.passed[i]; set != 0; set &= set - 1 {
			bit := bits.TrailingZeros8(set)
			s.passed[i] &^= uint8(rle.Bit(words[8*i+bit] < least)) << bit
		}
	}
}

// Places lists the runs that passed among the first n, at most a block. It may write four entries past those.
func (s *FilterResult) Places(places []uint16, n int) []uint16 {
	if n%64 > 0 {
		binary.LittleEndian.PutUint64(s.passed[n/64*8:], binary.LittleEndian.Uint64(s.passed[n/64*8:])&(1<<(n%64)-1))
	}
	if InUse >= AVX2 {
		return places[:placesAVX2(&places[:n+4][0], &s.passed[0], n)]
	}
	found := 0
	for base := 0; base < n; base += 64 {
		for set := binary.LittleEndian.Uint64(s.passed[base/8:]); set != 0; set &= set - 1 {
			places[found] = uint16(base + bits.TrailingZeros64(set))
			found++
		}
	}
	return places[:found]
}
