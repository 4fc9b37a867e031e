package kernel

import "math/bits"

const (
	// Block is the most runs that a filter takes at once.
	Block = 2048
	// Lookback is how many runs before its first a filter may read.
	Lookback = 24
	// The number of runs given to Hash or to ApplyToHashes is a multiple of Step.
	Step = 16
	// Overrun is how far past their last run the kernels may read.
	Overrun = 2 * Step
)

// Seeds are the random parameters of the fingerprints.
type Seeds struct {
	symbol, length [2]uint32
	first          uint32
	tag            [2]uint32
	// The powers of an odd base, and of its inverse modulo 2^32.
	powers        [Step + 1]uint32
	inversePowers [Lookback + Step]uint32
}

// NewSeeds draws them from a source of random words.
func NewSeeds(random func() uint64) Seeds {
	odd := func() uint32 { return uint32(random()) | 1 }
	s := Seeds{symbol: [2]uint32{odd(), odd()}, length: [2]uint32{odd(), odd()}, first: odd(), tag: [2]uint32{odd(), odd()}}
	base := uint32(random())&^7 | 5
	inverse := base
	for inverse*base != 1 {
		inverse *= 2 - base*inverse // Newton's step, which doubles the bits that are right
	}
	fillWithPowers(s.powers[:], base)
	fillWithPowers(s.inversePowers[:], inverse)
	return s
}

func fillWithPowers(powers []uint32, base uint32) {
	powers[0] = 1
	for i := range powers[1:] {
		powers[i+1] = powers[i] * base
	}
}

// mix hashes an integer. It folds the high bits down, or else integers with many low zeros would affect only the
// high bits of a fingerprint.
func mix(word uint64, seeds *[2]uint32) uint32 {
	sum := uint32(word)*seeds[0] + uint32(word>>32)*seeds[1]
	return sum ^ sum>>16
}

// Hashed is what the filters need of one run.
type Hashed struct {
	Exact  uint32 // for where it must match exactly
	Symbol uint32 // for where it need only be long enough
}

// HashRun hashes one run.
func (s *Seeds) HashRun(symbol, length uint64) Hashed {
	hash := mix(symbol, &s.symbol)
	return Hashed{hash + mix(length, &s.length), hash}
}

// Roll adds the next of a pattern's inner runs to their sum, which starts at 0.
func (s *Seeds) Roll(sum, exact uint32) uint32 { return (sum + exact) * s.inversePowers[1] }

// Fingerprint combines the sum of some inner runs with the hashes of the symbols on both sides of them.
func (s *Seeds) Fingerprint(sum, first, last uint32) uint32 { return sum + first*s.first + last }

// Hashes holds the hashes of consecutive runs. totals[i] sums the runs up to i, each times the base to the power
// of its index. So the sum of any range of runs is one difference, times a power of the inverse.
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
			total += run.Exact * power
			totals[i], h.symbols[i] = total, run.Symbol
			power *= s.powers[1]
		}
	}
}

// FingerprintWords is the fingerprint of two or more words, of whose first and last only the symbols count.
// Rotating the sum halfway lets lengths affect its lowest bits.
func (s *Seeds) FingerprintWords(words []uint32) uint32 {
	last, base := len(words)-1, s.powers[1]
	sum, halfway := words[0]&SymbolMask*base, last-(last-1)/2
	for _, word := range words[1:halfway] {
		sum = (sum + word) * base
	}
	sum = bits.RotateLeft32(sum, 16)
	for _, word := range words[halfway:last] {
		sum = (sum + word) * base
	}
	return (sum + words[last]&SymbolMask) * base
}

// rollWords is FingerprintWords for every width+2 consecutive words, at a cost that does not depend on the width.
func (s *Seeds) rollWords(fingerprints, words []uint32, width int) {
	late := width / 2
	early, base := width-late, s.powers[1]
	var earlySum, lateSum uint32
	for _, word := range words[1:][:early] {
		earlySum = (earlySum + word) * base
	}
	for _, word := range words[1+early:][:late] {
		lateSum = (lateSum + word) * base
	}
	// Two loops, so that each has its values in registers.
	leaving, coming, power := words[1:][:len(fingerprints)], words[1+early:][:len(fingerprints)], s.powers[early]
	for i, first := range words[:len(fingerprints)] {
		fingerprints[i] = bits.RotateLeft32(earlySum+first&SymbolMask*base*power, 16)
		earlySum = (earlySum - leaving[i]*power + coming[i]) * base
	}
	power = s.powers[late]
	for i, last := range words[1+width:][:len(fingerprints)] {
		fingerprints[i] = (fingerprints[i]*power + lateSum + last&SymbolMask) * base
		lateSum = (lateSum - coming[i]*power + last) * base
	}
}
