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
	// Indexed by print >> Shift. A slot has the bits that all its tags have.
	Slots []uint32
	Shift int
	Width int
	// Only for few prints: sets of them that fit in registers, which spares a load for each run.
	Maps *[3][32]uint32
	Sets *ByteSets
}

// ByteSets has a set for each byte of the prints. Bit b>>4%8 of entry b/128*16+b%16 stands for b.
type ByteSets [4][32]byte

// With more prints than these, the maps and the sets pass too many runs to repay their speed.
const printsInMaps, printsInSets = 250, 128

// NewFilter returns an empty filter of 1<<slotBits slots, for so many prints.
func NewFilter(width, slotBits, prints int) Filter {
	const spare = 4 // slots on each side, which the twin reads
	f := Filter{Slots: slices.Repeat([]uint32{math.MaxUint32}, 1<<slotBits+2*spare)[spare:], Shift: 32 - slotBits, Width: width}
	if prints <= printsInMaps {
		f.Maps = new([3][32]uint32)
	}
	if prints <= printsInSets {
		f.Sets = new(ByteSets)
	}
	return f
}

// tagOf sets three bits in four, so that a slot can tell several prints from the rest.
func tagOf(print, a, b uint32) uint32 { return print*a | bits.RotateLeft32(print*b, 16) }

// Add lets a print through.
func (f *Filter) Add(s *Seeds, print uint32) {
	f.Slots[print>>f.Shift] &= tagOf(print, s.tag[0], s.tag[1])
	for i := 0; f.Sets != nil && i < len(f.Sets); i++ {
		b := uint8(print >> (8 * i))
		f.Sets[i][b/128*16+b%16] |= 1 << (b >> 4 % 8)
	}
	if f.Maps != nil {
		for i, bit := range [3]uint32{print >> 22, print >> 12 % 1024, print * s.tag[0] >> 22} {
			f.Maps[i][bit/32] |= 1 << (bit % 32)
		}
	}
}

// Passes tries one print against the slots.
func (f *Filter) Passes(s *Seeds, print uint32) bool {
	return f.Slots[print>>(f.Shift&31)]&^tagOf(print, s.tag[0], s.tag[1]) == 0
}

// Bytes is the memory held.
func (f *Filter) Bytes() int {
	return rle.Bytes(f.Slots) + rle.Bit(f.Maps != nil)*int(unsafe.Sizeof(*f.Maps)) + rle.Bit(f.Sets != nil)*int(unsafe.Sizeof(*f.Sets))
}

// Sifted is what a filter says of some runs. It has the fingerprint of each,
// and a bit that is set for all that were added, and for few others.
type Sifted struct {
	Prints [Block]uint32
	passed [Block / 8]byte
}

// Prefetch is input that will be read next. Kernels that only compute fetch it meanwhile, and move it on.
type Prefetch struct {
	Address uintptr
	Bytes   int // for each run, at most 16
}

// Sift tries n runs that follow lead others in h, where f.Width < lead <= Lookback.
func (f *Filter) Sift(s *Seeds, out *Sifted, h *Hashes, lead, n int) {
	first, prints := lead-f.Width-1, out.Prints[:n]
	before, through := h.totals[first:][:n], h.totals[lead-1:][:n]
	firstSymbols, lastSymbols := h.symbols[first:][:n], h.symbols[lead:][:n]
	switch {
	case InUse == AVX512 && f.Maps != nil:
		siftAVX512(f, s, &out.passed[0], &prints[0], h, lead, n)
		return
	case InUse >= AVX2:
		printsAVX2(s, &prints[0], h, f.Width, lead, n)
	default:
		power := s.falling[lead]
		for i := range prints {
			prints[i] = s.Print((through[i]-before[i])*power, firstSymbols[i], lastSymbols[i])
			power *= s.falling[1]
		}
	}
	f.probe(s, out, n, &Prefetch{Address: uintptr(unsafe.Pointer(out))})
}

func (f *Filter) probe(s *Seeds, out *Sifted, n int, ahead *Prefetch) {
	switch {
	case InUse >= AVX2 && f.Sets != nil:
		probeBytesAVX2(f.Sets, &out.passed[0], &out.Prints[0], n, ahead)
	case InUse >= AVX2:
		probeAVX2(f, &out.passed[0], &out.Prints[0], n, s, ahead)
	default:
		clear(out.passed[:(n+7)/8])
		slots, shift, seeds := f.Slots, f.Shift&31, s.tag
		for i, print := range out.Prints[:n] {
			if slots[print>>shift]&^tagOf(print, seeds[0], seeds[1]) == 0 {
				out.passed[i/8] |= 1 << (i % 8)
			}
		}
	}
}

// SiftWords is Sift for the words [from, to), after more than f.Width others.
func (f *Filter) SiftWords(s *Seeds, out *Sifted, words []uint32, from, to int, ahead *Prefetch) {
	prints := out.Prints[:to-from]
	words = words[from-f.Width-1 : to+Overrun]
	if InUse >= AVX2 {
		printWordsAVX2(&prints[0], &words[f.Width+1], f.Width, len(prints), s.rising[1], ahead)
	} else {
		s.rollWords(prints, words, f.Width)
	}
	f.probe(s, out, len(prints), ahead)
}

// Require takes back the passes of the first n runs where a word is less than least.
func (s *Sifted) Require(words []uint32, n int, least uint32) {
	if words = words[:n+Overrun]; InUse >= AVX2 {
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

// Places lists the set bits among the first n, at most a block. It may write four more.
func (s *Sifted) Places(places []uint16, n int) []uint16 {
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
