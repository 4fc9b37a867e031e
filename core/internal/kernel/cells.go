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
// zeros have the key 0, and NaN comes last. Comparing keys, unlike floats, does
// not depend on how the host has set the processor to treat tiny numbers.
func (t Numeric) Key(bits uint64) int64 {
	if t == Int64 {
		return int64(bits)
	}
	sign := uint64(1) << (8<<t.Size() - 1)
	size := int64(bits & (sign - 1))
	negative := -int64(rle.Bit(bits&sign != 0) & rle.Bit(size <= t.Infinity()))
	return (size ^ negative) - negative
}

// At returns the key of number i of data.
func (t Numeric) At(data []byte, i int) int64 {
	if t == Float32 {
		return Float32.Key(uint64(binary.NativeEndian.Uint32(data[4*i:])))
	}
	return t.Key(binary.NativeEndian.Uint64(data[8*i:]))
}

// Cells sets cells[i] to how many of the cuts, of which there are 1 to 255, are
// below the key of number i of data. The cuts are keys of that type.
func Cells(cells []byte, data []byte, t Numeric, cuts []int64) {
	data = data[:len(cells)<<t.Size()]
	done := 0
	if whole(len(cells), 32) > 0 {
		done = len(cells)
		cellsAVX2(&cells[0], &data[0], done, &cuts[0], len(cuts), int(t))
	}
	for i := done; i < len(cells); i++ {
		key, cell := t.At(data, i), 0
		for _, cut := range cuts {
			cell += rle.Bit(key > cut)
		}
		cells[i] = byte(cell)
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
