package kernel

import (
	"math"
	"math/bits"
	"unsafe"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// A plane has one bit for each of some numbers: bit i%64 of word i/64 is that of number i.

// Above sets the bits of the numbers whose key is above cut, and clears the rest of the last word.
// The cut lies within the type's Limits, and for floats is not above infinity.
func Above(plane []uint64, c *Numbers, cut int64) { AboveInRow(plane, c, cut, 4096) }

// AboveInRow is Above for part of a row of a grid. It prefetches the same part of the next, which lies rowBytes further on.
func AboveInRow(plane []uint64, c *Numbers, cut int64, rowBytes int) {
	cutBits := uint64(cut)
	if c.Type != Int64 && cut < 0 {
		cutBits = uint64(-cut) | 1<<(8<<c.Size-1)
	}
	signed, done := c.Signed || c.Size == 3, wholeSIMD(c.Len(), 64)
	if done > 0 {
		// The instructions compare signed integers, so unsigned ones have their top bit flipped.
		flip := uint64(rle.Bit(c.Type == Int64 && !signed)) << (8<<c.Size - 1)
		form := int(c.Size)
		if c.Type != Int64 {
			form += 2
		}
		aboveSIMD(&plane[:done/64][0], &c.Data[0], done/64, form, cutBits^flip, flip, rowBytes)
	}
	switch plane, rest := plane[done/64:], c.Data[done<<c.Size:]; {
	case c.Type == Float32:
		above(plane, rest, math.Float32frombits(uint32(cutBits)))
	case c.Type == Float64:
		above(plane, rest, math.Float64frombits(cutBits))
	case c.Size == 3:
		above(plane, rest, cut)
	case c.Size == 2 && signed:
		above(plane, rest, int32(cut))
	case c.Size == 2:
		above(plane, rest, uint32(cut))
	case c.Size == 1 && signed:
		above(plane, rest, int16(cut))
	case c.Size == 1:
		above(plane, rest, uint16(cut))
	case signed:
		above(plane, rest, int8(cut))
	default:
		above(plane, rest, uint8(cut))
	}
}

func above[T int8 | uint8 | int16 | uint16 | int32 | uint32 | int64 | float32 | float64](plane []uint64, data []byte, cut T) {
	values := unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(data))), len(data)/int(unsafe.Sizeof(cut)))
	// NaN is above every cut, so the test is for "not above".
	notAbove := func(value T) uint64 { return uint64(rle.Bit(value <= cut)) }
	for word := 0; len(values) > 0; word++ {
		n, below := min(len(values), 64), uint64(0)
		i := n
		for ; i >= 4; i -= 4 {
			v := (*[4]T)(values[i-4 : i])
			below = below<<4 | (notAbove(v[0]) + 2*notAbove(v[1]) + 4*(notAbove(v[2])+2*notAbove(v[3])))
		}
		for ; i > 0; i-- {
			below = below<<1 | notAbove(values[i-1])
		}
		plane[word], values = ^below&(math.MaxUint64>>(64-n)), values[n:]
	}
}

// ListSlack is the room past its result that ListBits may write to.
const ListSlack = 64

// ListBits returns, in out, first plus the number of each set bit.
func ListBits(out []uint16, plane []uint64, first int) []uint16 {
	switch {
	case len(plane) == 0:
		return out[:0]
	case InUse == AVX512:
		return out[:listBitsAVX512(&out[0], &plane[0], len(plane), first)]
	case InUse >= SIMD:
		return out[:listBitsSIMD(&out[0], &plane[0], len(plane), first, &setBits)]
	}
	n := 0
	for _, word := range plane {
		// Writing four at a time, wanted or not, saves mispredicted branches.
		end := n + bits.OnesCount64(word)
		for ; word != 0; n += 4 {
			four := (*[4]uint16)(out[n:])
			four[0], word = uint16(first+bits.TrailingZeros64(word)), word&(word-1)
			four[1], word = uint16(first+bits.TrailingZeros64(word)), word&(word-1)
			four[2], word = uint16(first+bits.TrailingZeros64(word)), word&(word-1)
			four[3], word = uint16(first+bits.TrailingZeros64(word)), word&(word-1)
		}
		n, first = end, first+64
	}
	return out[:n]
}

// CountBits is the number of set bits.
func CountBits(plane []uint64) (n int) {
	for _, word := range plane {
		n += bits.OnesCount64(word)
	}
	return n
}

// Flips say which inputs of AndShifted are inverted.
type Flips uint8

// The flips.
const (
	NotPlain Flips = 1 << iota
	NotShifted
)

// AndShifted sets each bit i of out to bit i of plain AND bit i-distance of shifted, which is 0
// before its start. The distance is at most 63. out may be either of the inputs.
func AndShifted(out, plain, shifted []uint64, distance int, flips Flips) {
	plain, shifted = plain[:len(out)], shifted[:len(out)]
	flipPlain, flipShifted := -uint64(flips&1), -uint64(flips>>1)
	// From the end, so that no word is written before it has been read.
	rest := len(out)
	if done := wholeSIMD(rest-1, 4); done > 0 {
		rest -= done
		andShiftedSIMD(&out[rest], &plain[rest], &shifted[rest], done, distance, flipPlain, flipShifted)
	}
	up, down := uint(distance)&63, uint(63-distance)&63
	for w := rest - 1; w > 0; w-- {
		out[w] = (plain[w] ^ flipPlain) & ((shifted[w]<<up | shifted[w-1]>>1>>down) ^ flipShifted)
	}
	out[0] = (plain[0] ^ flipPlain) & (shifted[0]<<up ^ flipShifted)
}

// AddUp sets each of ends to start plus the lengths up to its own. It returns the bits of all
// the lengths less one, which is a great number if any length is great or 0. ends may be lengths.
func AddUp(ends, lengths []uint64, start uint64) (lengthBits uint64) {
	lengths = lengths[:len(ends)]
	done := wholeSIMD(len(ends), 4)
	if done > 0 {
		lengthBits = addUpSIMD(&ends[0], &lengths[0], done, start)
		start = ends[done-1]
	}
	for i := done; i < len(ends); i++ {
		start, lengthBits = start+lengths[i], lengthBits|(lengths[i]-1)
		ends[i] = start
	}
	return lengthBits
}
