package kernel

import "math"

// Distances sets each code to its symbol's distance above base, or to the last code if that is less.
func Distances(codes []byte, symbols []uint64, base uint64) {
	codes = codes[:len(symbols)]
	done := whole(len(symbols), 8)
	if done > 0 {
		distancesAVX2(&codes[0], &symbols[0], done, base)
	}
	for i := done; i < len(symbols); i++ {
		codes[i] = byte(min(symbols[i]-base, Codes-1))
	}
}

// Ruler shares the codes out evenly among the logarithms of some lengths. A
// logarithm is the bits of a float, which rise with it.
type Ruler struct {
	Shift           uint64 // brings the lengths below 2^31
	Lowest, Highest uint32
	Factor          uint32
}

const coarseBits, factorBits = 12, 24

// NewRuler gives the first code to lengths up to least, and the last to those from greatest on.
func NewRuler(least, greatest uint64) Ruler {
	var r Ruler
	for ; greatest>>r.Shift > math.MaxInt32; r.Shift++ {
	}
	r.Lowest, r.Highest = r.logarithm(max(least, 1<<r.Shift)), r.logarithm(max(greatest, 1<<r.Shift))
	r.Factor = (Codes<<factorBits - 1) / max((r.Highest-r.Lowest)>>coarseBits, 1)
	return r
}

func (r *Ruler) logarithm(length uint64) uint32 {
	return math.Float32bits(float32(int32(min(length>>(r.Shift&63), math.MaxInt32))))
}

// Code is the code of one length.
func (r *Ruler) Code(length uint64) byte {
	// Masks, since min and max would compile to branches here.
	above, span := int32(r.logarithm(length)-r.Lowest), int32(r.Highest-r.Lowest)
	above &^= above >> 31
	above += (span - above) & ((span - above) >> 31)
	return byte(uint32(above) >> coarseBits * r.Factor >> factorBits)
}

// Measure writes the codes of lengths, which are below 2^63.
func (r *Ruler) Measure(codes []byte, lengths []uint64) {
	codes = codes[:len(lengths)]
	done := whole(len(lengths), 8)
	if done > 0 {
		measureAVX2(r, &codes[0], &lengths[0], done)
	}
	for i := done; i < len(lengths); i++ {
		codes[i] = r.Code(lengths[i])
	}
}
