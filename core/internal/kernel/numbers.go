package kernel

import (
	"encoding/binary"
	"math"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// Numeric is a type of number that can be compared with thresholds.
type Numeric uint8

// The types.
const (
	Int64 Numeric = iota
	Float32
	Float64
)

// Size is the logarithm of the type's bytes.
func (t Numeric) Size() uint8 { return 3 - uint8(rle.Bit(t == Float32)) }

// Infinity is the greatest key of a float that is a number.
func (t Numeric) Infinity() int64 {
	if t == Float32 {
		return int64(math.Float32bits(float32(math.Inf(1))))
	}
	return int64(math.Float64bits(math.Inf(1)))
}

// Key returns an integer that is ordered as the number with these bits is. Both
// zeros have the key 0, and NaN comes last.
func (t Numeric) Key(bits uint64) int64 {
	if t == Int64 {
		return int64(bits)
	}
	sign := uint64(1) << (8<<t.Size() - 1)
	size := int64(bits & (sign - 1))
	negative := -int64(rle.Bit(bits&sign != 0) & rle.Bit(size <= t.Infinity()))
	return (size ^ negative) - negative
}

// At returns the key of number i of data, whose integers have 64 bits.
func (t Numeric) At(data []byte, i int) int64 {
	if t == Float32 {
		return Float32.Key(uint64(binary.NativeEndian.Uint32(data[4*i:])))
	}
	return t.Key(binary.NativeEndian.Uint64(data[8*i:]))
}

// Numbers is an array of integers of any width, or of floats.
type Numbers struct {
	Integers
	Type Numeric // Int64 for integers of any width
}

// Len is how many numbers there are.
func (c *Numbers) Len() int { return len(c.Data) >> c.Size }

// Key returns that of number i. Integers of 64 bits count as signed.
func (c *Numbers) Key(i int) int64 {
	if c.Type == Int64 {
		return int64(Element(c.Data[i<<c.Size:], c.Size, c.Signed))
	}
	return c.Type.At(c.Data, i)
}

// Limits returns the least and the greatest key that the array's type can hold.
func (c *Numbers) Limits() (least, greatest int64) {
	switch unused := 64 - 8<<c.Size; {
	case c.Type != Int64:
		return -c.Type.Infinity(), math.MaxInt64
	case c.Signed || unused == 0:
		return math.MinInt64 >> unused, math.MaxInt64 >> unused
	default:
		return 0, math.MaxInt64 >> (unused - 1)
	}
}

// KeyRange returns the least and greatest key of n numbers, NaN aside.
func KeyRange(data []byte, t Numeric, n int) (least, greatest int64) {
	least, greatest = math.MaxInt64, math.MinInt64
	limit := int64(math.MaxInt64)
	if t != Int64 {
		limit = t.Infinity()
	}
	done := whole(n, 8)
	if done > 0 {
		var lanes [2][8]int64
		keyRangeAVX2(&lanes, &data[0], done, int(t))
		for i := range lanes[0] {
			least, greatest = min(least, lanes[0][i]), max(greatest, lanes[1][i])
		}
		if least > limit {
			least, greatest = math.MaxInt64, math.MinInt64
		}
	}
	for i := done; i < n; i++ {
		if key := t.At(data, i); key <= limit {
			least, greatest = min(least, key), max(greatest, key)
		}
	}
	return least, greatest
}
