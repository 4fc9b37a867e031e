package kernel

import "math"

// Distances sets each code to its symbol's distance above base, or to the last code if that is less.
func Distances(codes []byte, symbols []uint64, base uint64) {
	codes = codes[:len(symbols)]
	done := wholeSIMD(len(symbols), 8)
	if done > 0 {
		distancesSIMD(&codes[0], &symbols[0], done, base)
	}
	for i := done; i < len(symbols); i++ {
		codes[i] = byte(min(symbols[i]-base, Codes-1))
	}
}

// LogScale shares the codes out evenly among the logarithms of some lengths. As a logarithm it uses the bits of
// the length as a float, which rise with it.
type LogScale struct {
	Shift           uint64 // brings the lengths below 2^31
	Lowest, Highest uint32
	Factor          uint32
}

const coarseBits, factorBits = 12, 24

// NewLogScale gives the first code to lengths up to least, and the last to those from greatest on.
func NewLogScale(least, greatest uint64) LogScale {
	var r LogScale
	for ; greatest>>r.Shift > math.MaxInt32; r.Shift++ {
	}
	r.Lowest, r.Highest = r.logarithm(max(least, 1<<r.Shift)), r.logarithm(max(greatest, 1<<r.Shift))
	r.Factor = (Codes<<factorBits - 1) / max((r.Highest-r.Lowest)>>coarseBits, 1)
	return r
}

func (r *LogScale) logarithm(length uint64) uint32 {
	return math.Float32bits(float32(int32(min(length>>(r.Shift&63), math.MaxInt32))))
}

// Code is the code of one length.
func (r *LogScale) Code(length uint64) byte {
	// Masks, since min and max would compile to branches here.
	above, span := int32(r.logarithm(length)-r.Lowest), int32(r.Highest-r.Lowest)
	above &^= above >> 31
	above += (span - above) & ((span - above) >> 31)
	return byte(uint32(above) >> coarseBits * r.Factor >> factorBits)
}

// Encode writes the codes of lengths, which are below 2^63.
func (r *LogScale) Encode(codes []byte, lengths []uint64) {
	codes = codes[:len(lengths)]
	done := wholeSIMD(len(lengths), 8)
	if done > 0 {
		encodeSIMD(r, &codes[0], &lengths[0], done)
	}
	for i := done; i < len(lengths); i++ {
		codes[i] = r.Code(lengths[i])
	}
}
