package kernel

import (
	"math"
	"unsafe"
)

// Range is the items from one index up to another.
type Range struct{ From, To int }

// PrefetchRanges asks for the start and the end of each range, which must not be empty, so that they do not each wait
// for memory alone. The result means nothing, but keeps the portable form's loads from being left out.
func PrefetchRanges(numbers *Numbers, ranges []Range) (bits byte) {
	if whole(len(ranges), 1) > 0 {
		prefetchRangesAVX2(&numbers.Data[0], &ranges[0], len(ranges), int(numbers.Size))
		return 0
	}
	for _, r := range ranges {
		bits |= numbers.Data[r.From<<numbers.Size] | numbers.Data[r.To<<numbers.Size-1]
	}
	return bits
}

// FirstGreatest sets at[i] to where ranges[i], which must not be empty, first has its greatest number, counted from
// its start; or its least, if wanted. Floats are ranked by their bits, so -0 is below 0, and NaN is beyond the
// infinity of its sign.
func FirstGreatest(at []int, numbers *Numbers, ranges []Range, wantLeast bool) {
	// A number's rank is its bits as a signed integer, after these are turned over: magnitude if it is negative, and flip.
	var magnitude, flip int64
	if top := int64(-1) << (8<<numbers.Size - 1); numbers.Type != Int64 {
		magnitude = ^top
	} else if !numbers.Signed {
		flip = top
	}
	if wantLeast {
		flip = ^flip
	}
	at = at[:len(ranges)]
	switch data := numbers.Data; {
	case len(ranges) == 0:
	case InUse >= AVX512 && numbers.Size == 3:
		firstGreatest64AVX512(&at[0], &data[0], &ranges[0], len(ranges), magnitude, flip)
	case InUse >= AVX512 && numbers.Size == 2:
		firstGreatest32AVX512(&at[0], &data[0], &ranges[0], len(ranges), magnitude, flip)
	default:
		[...]func([]int, []byte, []Range, int64, int64){
			firstGreatest[int8], firstGreatest[int16], firstGreatest[int32], firstGreatest[int64],
		}[numbers.Size](at, data, ranges, magnitude, flip)
	}
}

// firstGreatest compares integers, since that compiles without a branch.
func firstGreatest[T int8 | int16 | int32 | int64](at []int, data []byte, ranges []Range, magnitude, flip int64) {
	numbers := unsafe.Slice((*T)(unsafe.Pointer(&data[0])), len(data)/int(unsafe.Sizeof(T(0))))
	for i, r := range ranges {
		greatest, first := int64(math.MinInt64), 0
		for k, bits := range numbers[r.From:r.To] {
			if rank := int64(bits) ^ int64(bits)>>63&magnitude ^ flip; rank > greatest {
				greatest, first = rank, k
			}
		}
		at[i] = first
	}
}
