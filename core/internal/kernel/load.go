package kernel

import (
	"encoding/binary"
	"unsafe"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// SplitRuns copies runs into the columns, after entry 0. It also does the work of Accumulate, which costs nothing
// while it waits for memory.
func SplitRuns(symbols, lengths, ends []uint64, runs []rle.Run) (allBits uint64, maximal bool) {
	n := len(runs) + 1
	symbols, lengths, ends = symbols[:n], lengths[:n], ends[:n]
	done, notMaximal := wholeSIMD(len(runs), 4), 0
	if InUse == AVX512 && done >= 8 {
		done &^= 7
		allBits, notMaximal = splitAVX512(&symbols[1], &lengths[1], &ends[1], &runs[0], done)
	} else if done > 0 {
		allBits, notMaximal = splitSIMD(&symbols[1], &lengths[1], &ends[1], &runs[0], done)
	}
	symbol, end := symbols[done], ends[done]
	for i := done + 1; i < n; i++ {
		run := runs[i-1]
		allBits |= run.Length
		notMaximal |= rle.Bit(run.Length == 0) | rle.Bit(run.Symbol == symbol)
		symbol, end = run.Symbol, end+run.Length
		symbols[i], lengths[i], ends[i] = symbol, run.Length, end
	}
	return allBits, notMaximal == 0
}

// Element reads the native integer of 1<<size bytes at the front of data.
func Element(data []byte, size uint8, signed bool) uint64 {
	var value uint64
	switch size {
	case 0:
		value = uint64(data[0])
	case 1:
		value = uint64(binary.NativeEndian.Uint16(data))
	case 2:
		value = uint64(binary.NativeEndian.Uint32(data))
	default:
		return binary.NativeEndian.Uint64(data)
	}
	if signed {
		spare := (64 - 8<<size) & 63
		return uint64(int64(value<<spare) >> spare)
	}
	return value
}

// Widen fills out with the first of some integers.
func Widen(out []uint64, c Integers) {
	data, done, form := c.Data[:len(out)<<c.Size], whole(len(out), 8), c.form()
	if done > 0 {
		widenAVX2(&out[0], &data[0], done, form)
	}
	if done == len(out) {
		return
	}
	out, rest := out[done:], &data[done<<c.Size]
	switch form {
	case 0:
		widen[uint8](out, rest)
	case 1:
		widen[int8](out, rest)
	case 2:
		widen[uint16](out, rest)
	case 3:
		widen[int16](out, rest)
	case 4:
		widen[uint32](out, rest)
	case 5:
		widen[int32](out, rest)
	default:
		widen[uint64](out, rest)
	}
}

func widen[T uint8 | int8 | uint16 | int16 | uint32 | int32 | uint64](out []uint64, data *byte) {
	for i, value := range unsafe.Slice((*T)(unsafe.Pointer(data)), len(out)) {
		out[i] = uint64(value)
	}
}

// Differences sets lengths[i] to ends[i+1] - ends[i].
func Differences(lengths, ends []uint64) {
	ends = ends[:len(lengths)+1]
	done := whole(len(lengths), 4)
	if done > 0 {
		differencesAVX2(&lengths[0], &ends[0], done)
	}
	for i := done; i < len(lengths); i++ {
		lengths[i] = ends[i+1] - ends[i]
	}
}

// Accumulate takes columns whose entry 0 is a run already accepted, and fills
// in the ends of the others. It returns their lengths ORed together, and
// whether each is nonempty and differs in symbol from the one before.
func Accumulate(symbols, lengths, ends []uint64) (allBits uint64, maximal bool) {
	lengths, ends = lengths[:len(symbols)], ends[:len(symbols)]
	done, notMaximal := whole(len(symbols)-1, 4), 0
	if InUse == AVX512 && done >= 8 {
		done &^= 7
		allBits, notMaximal = accumulateAVX512(&symbols[1], &lengths[1], &ends[1], done)
	} else if done > 0 {
		allBits, notMaximal = accumulateAVX2(&symbols[1], &lengths[1], &ends[1], done)
	}
	end := ends[done]
	for i := done + 1; i < len(symbols); i++ {
		end += lengths[i]
		ends[i] = end
		allBits |= lengths[i]
		notMaximal |= rle.Bit(lengths[i] == 0) | rle.Bit(symbols[i] == symbols[i-1])
	}
	return allBits, notMaximal == 0
}
