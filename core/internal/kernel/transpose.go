package kernel

import (
	"encoding/binary"
	"unsafe"
)

// Transpose writes each column of a grid as rows items in a row. The items have
// 1<<size bytes, and in the input one row starts stride items after the one before.
func Transpose(out, in []byte, rows, columns, stride int, size uint8) {
	// The first rows and columns go in squares, and the rest one by one.
	var squareRows, squareColumns int
	switch {
	case size >= 2 && whole(rows, 8) > 0 && columns >= 4:
		squareRows, squareColumns = rows&^7, columns&^3
		_, _ = out[rows*columns<<size-1], in[((rows-1)*stride+columns)<<size-1]
		transposeAVX2(&out[0], &in[0], squareRows, squareColumns, rows<<size, stride<<size, int(size))
	case size < 2:
		squareRows, squareColumns = rows&^7, columns&^7
		transposeNarrow(out, in, squareRows, squareColumns, rows<<size, stride<<size, size)
	}
	copyItems := [...]func(out, in []byte, row, rows, column, columns, stride int){
		transposeItems[uint8], transposeItems[uint16], transposeItems[uint32], transposeItems[uint64],
	}[size]
	copyItems(out, in, 0, rows, squareColumns, columns, stride)
	copyItems(out, in, squareRows, rows, 0, squareColumns, stride)
}

// transposeItems takes the rows and the columns from the given ones on.
func transposeItems[T uint8 | uint16 | uint32 | uint64](outBytes, inBytes []byte, row, rows, column, columns, stride int) {
	size := int(unsafe.Sizeof(T(0)))
	out := unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(outBytes))), len(outBytes)/size)
	in := unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(inBytes))), len(inBytes)/size)
	// Sixteen rows at a time, so that what is read and what is written both stay in the cache.
	for ; row < rows; row += 16 {
		for c := column; c < columns; c++ {
			line, from := out[c*rows+row:c*rows+min(row+16, rows)], row*stride+c
			for i := range line {
				line[i] = in[from]
				from += stride
			}
		}
	}
}

// transposeNarrow takes squares of 8 by 8 bytes, or 4 by 4 items of two, with each row in a word. Strides are in bytes.
func transposeNarrow(out, in []byte, rows, columns, outStride, inStride int, size uint8) {
	// swap exchanges the odd pieces of a, of so many bits, with the even pieces of b.
	swap := func(a, b uint64, bits int, even uint64) (uint64, uint64) {
		differing := (a>>bits ^ b) & even
		return a ^ differing<<bits, b ^ differing
	}
	const even8, even16, even32 = 0x00FF00FF00FF00FF, 0x0000FFFF0000FFFF, 0x00000000FFFFFFFF
	for side, row := 8>>size, 0; row < rows; row += side {
		for column := 0; column < columns; column += side {
			from, to := in[row*inStride+column<<size:], out[column*outStride+row<<size:]
			load := func(i int) uint64 { return binary.LittleEndian.Uint64(from[i*inStride:]) }
			store := func(i int, word uint64) { binary.LittleEndian.PutUint64(to[i*outStride:], word) }
			// four finishes the rows that lie step apart from first on.
			four := func(first, step int, a, b, c, d uint64) {
				a, b = swap(a, b, 16, even16)
				c, d = swap(c, d, 16, even16)
				a, c = swap(a, c, 32, even32)
				b, d = swap(b, d, 32, even32)
				store(first, a)
				store(first+step, b)
				store(first+2*step, c)
				store(first+3*step, d)
			}
			if size == 1 {
				four(0, 1, load(0), load(1), load(2), load(3))
				continue
			}
			r0, r1 := swap(load(0), load(1), 8, even8)
			r2, r3 := swap(load(2), load(3), 8, even8)
			r4, r5 := swap(load(4), load(5), 8, even8)
			r6, r7 := swap(load(6), load(7), 8, even8)
			four(0, 2, r0, r2, r4, r6)
			four(1, 2, r1, r3, r5, r7)
		}
	}
}

// TransposeBits takes 64 rows of equally many words. Each column of words is a square of 64 by 64 bits, which it
// transposes. It exchanges the corners of the whole square, then those of each quarter, and so on.
func TransposeBits(rows []uint64) {
	for side, low := 32, uint64(1<<32-1); side > 0; side, low = side/2, low^low<<(side/2) {
		apart := len(rows) / 64 * side
		if whole(apart, 4) == apart {
			swapBitsAVX2(&rows[0], len(rows), apart, side, low)
			continue
		}
		for rest := rows; len(rest) > 0; rest = rest[2*apart:] {
			upper, lower := rest[:apart], rest[apart:][:apart]
			for i := range upper {
				differing := (upper[i]>>(side&63) ^ lower[i]) & low
				upper[i], lower[i] = upper[i]^differing<<(side&63), lower[i]^differing
			}
		}
	}
}
