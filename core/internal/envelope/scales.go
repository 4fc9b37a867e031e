package envelope

import (
	"math/bits"
	"slices"
	"sort"

	"github.com/rlematch/rlematch/core/internal/alphabet"
	"github.com/rlematch/rlematch/core/internal/bounded"
	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/predecessor"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// scale turns symbols, or lengths, into codes.
type scale interface {
	planes() int
	// sides bounds the codes of the values from low to high.
	sides(sides []side, low, high uint64)
	// encode writes into planes that lie stride apart.
	encode(codes []byte, stride int, values []uint64)
	bytes() int
}

// nearSymbols is for symbols that lie close together. It codes their distance above the least, and gives the last
// code to all that are too far.
type nearSymbols struct {
	digits
	least uint64
}

func (nearSymbols) bytes() int { return 0 }

func (s nearSymbols) sides(sides []side, low, high uint64) {
	s.around(sides, uint32(low-s.least), uint32(high-s.least))
}

func (s nearSymbols) encode(codes []byte, stride int, symbols []uint64) {
	if s.digits == oneDigit {
		kernel.Distances(codes, symbols, s.least)
		return
	}
	last := uint64(1)<<(codeBits*s.count-s.shift) - 1
	for i := range s.count {
		plane, down := codes[i*stride:][:len(symbols)], codeBits*(s.count-1-i)
		for j, symbol := range symbols {
			plane[j] = byte(min(symbol-s.least, last) << (s.shift & 63) >> (down & 63) % kernel.Codes)
		}
	}
}

// rankedSymbols gives rank 0 to a symbol that no pattern names.
type rankedSymbols struct {
	digits
	named *alphabet.Symbols
}

func (s *rankedSymbols) bytes() int { return s.named.Bytes() }

func (s *rankedSymbols) sides(sides []side, low, high uint64) {
	s.around(sides, s.named.Rank(low)+1, s.named.Rank(high)+1)
}

func (s *rankedSymbols) encode(codes []byte, stride int, symbols []uint64) {
	for i, symbol := range symbols {
		s.write(codes[i:], stride, s.named.Rank(symbol)+1)
	}
}

// logarithms is for bounds that are wide for their lengths, as tolerances are.
type logarithms struct{ kernel.LogScale }

func (*logarithms) planes() int { return 1 }
func (*logarithms) bytes() int  { return 0 }

func (s *logarithms) sides(sides []side, low, high uint64) {
	sides[0] = side{s.Code(low), s.Code(high)}
}

func (s *logarithms) encode(codes []byte, _ int, lengths []uint64) { s.Encode(codes, lengths) }

// tooCoarseFor reports whether a bound's codes take in many more lengths than it does.
func (s *logarithms) tooCoarseFor(bound *rle.RangeRun) bool {
	width := min(bound.Max-bound.Min+1, rle.MaxLength/2)
	return bound.Max < rle.MaxLength && s.Code(bound.Max+2*width) == s.Code(bound.Max) && s.Code(bound.Max) < anything.high ||
		bound.Min > 2*width && s.Code(bound.Min-2*width) == s.Code(bound.Min)
}

// rankedLengths ranks a length among the patterns' own bounds.
type rankedLengths struct {
	digits
	cuts predecessor.Sets[uint64] // the last length of each rank but the last
}

func (s *rankedLengths) bytes() int { return s.cuts.Bytes() }

func (s *rankedLengths) rank(length uint64) uint32 {
	return s.cuts.Rank(0, uint32(len(s.cuts.Keys)), length-1)
}

func (s *rankedLengths) sides(sides []side, low, high uint64) {
	s.around(sides, s.rank(low), s.rank(high))
}

func (s *rankedLengths) encode(codes []byte, stride int, lengths []uint64) {
	for i, length := range lengths {
		s.write(codes[i:], stride, s.rank(length))
	}
}

// lookAlikes is how many others an average pattern has the same codes as, though its bounds differ.
func (s *logarithms) lookAlikes(patterns *bounded.Patterns, sorter *radix.Sorter) float64 {
	equalPairs := func(of func(*rle.RangeRun) uint64) (pairs float64) {
		items := sorter.By(radix.Identity(patterns.Len()), func(pattern uint32) (sum uint64) {
			sorter.Meter.Step(len(patterns.At(pattern)))
			for _, letter := range patterns.At(pattern) {
				bound := &patterns.Bounds[letter]
				sum = bits.RotateLeft64((sum+bound.Symbol)*odd+of(bound), 23) * odd
			}
			return sum
		})
		for len(items) > 0 {
			n := radix.EqualKeys(items)
			pairs, items = pairs+float64(n)*float64(n-1), items[n:]
		}
		return pairs
	}
	alike := equalPairs(func(bound *rle.RangeRun) uint64 { return uint64(s.Code(bound.Min)) })
	equal := equalPairs(func(bound *rle.RangeRun) uint64 { return bound.Min })
	return (alike - equal) / float64(patterns.Len())
}

const odd = 0x9E37_79B9_7F4A_7C15

// scaleOfLengths is the cheapest that leaves most bounds about as narrow as they are, or, if patterns are tested
// whole, that still tells those apart.
func scaleOfLengths(patterns *bounded.Patterns, whole bool, sorter *radix.Sorter) scale {
	const sampled, mostTooCoarse = 256, 256 / 4
	// A box takes in several combinations of codes, so with more look-alikes than this, comparing in vain costs more
	// than ranking the lengths.
	const mostLookAlikes = 0.1
	var cuts []uint64
	for i := range patterns.Bounds {
		cuts = patterns.Bounds[i].AppendCuts(cuts)
	}
	if len(cuts) == 0 {
		return &logarithms{}
	}
	// The scale is fitted to a sample of the bounds, so that a few extreme lengths do not make it coarse for all.
	var sample []*rle.RangeRun
	var ends []uint64
	for i := range uint64(16 * sampled) {
		bound := &patterns.Bounds[patterns.Letters[i*0x9E37_79B1%uint64(len(patterns.Letters))]]
		sample, ends = append(sample, bound), bound.AppendCuts(ends)
	}
	if len(ends) == 0 {
		ends = cuts
	}
	sample = sample[:sampled]
	logScale, tooCoarse := &logarithms{kernel.NewLogScale(slices.Min(ends), slices.Max(ends)+slices.Max(ends)/8+1)}, 0
	for _, bound := range sample {
		tooCoarse += rle.Bit(logScale.tooCoarseFor(bound))
	}
	if tooCoarse <= mostTooCoarse || whole && logScale.lookAlikes(patterns, sorter) < mostLookAlikes {
		return logScale
	}

	sorter.Words(cuts)
	cuts = slices.Compact(cuts)
	var widths []int
	for _, bound := range sample {
		low, _ := slices.BinarySearch(cuts, bound.Min)
		widths = append(widths, 1+sort.Search(len(cuts)-low, func(i int) bool { return cuts[low+i] >= bound.Max }))
	}
	slices.Sort(widths)
	ranks := kernel.Codes
	for ranks < len(cuts)/(2*widths[mostTooCoarse]) {
		ranks *= kernel.Codes
	}
	s := &rankedLengths{}
	s.cuts.Keys = make([]uint64, min(len(cuts), ranks-1))
	for i := range s.cuts.Keys {
		s.cuts.Keys[i] = cuts[int64(2*i+1)*int64(len(cuts))/int64(2*len(s.cuts.Keys))]
	}
	s.cuts.IndexAll([]uint32{0, uint32(len(s.cuts.Keys))})
	s.digits = digitsFor(len(s.cuts.Keys) + 1)
	return s
}

const codeBits = 7

// digits writes a rank as several codes, the most significant first. Ranks are shifted up, so that the first code
// tells as much as it can.
type digits struct{ count, shift int }

var oneDigit = digits{count: 1}

func digitsFor(ranks int) digits {
	used := max(bits.Len(uint(ranks-1)), 1)
	count := (used + codeBits - 1) / codeBits
	return digits{count, codeBits*count - used}
}

func (d digits) planes() int { return d.count }

func (d digits) write(codes []byte, stride int, rank uint32) {
	value := uint64(rank) << (d.shift & 63)
	for i := d.count - 1; i >= 0; i-- {
		codes[i*stride], value = byte(value%kernel.Codes), value>>codeBits
	}
}

// around bounds the codes of the ranks from low to high. Past the first code in
// which those differ, any may occur.
func (d digits) around(sides []side, low, high uint32) {
	least, most := uint64(low)<<d.shift, (uint64(high)+1)<<d.shift-1
	for i := range d.count {
		shift := codeBits * (d.count - 1 - i)
		sides[i] = anything
		if least>>shift>>codeBits == most>>shift>>codeBits {
			sides[i] = side{byte(least >> shift % kernel.Codes), byte(most >> shift % kernel.Codes)}
		}
	}
}
