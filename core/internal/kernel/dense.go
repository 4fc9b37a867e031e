package kernel

import (
	"encoding/binary"
	"math/bits"
)

// BytesSlack is the capacity past its words that PackBytes may write to.
const BytesSlack = 64 + 8

// PackBytes makes words, with base 0, of the runs in up to LongestWord bytes.
// It returns how many it made, and of how many bytes. It has its own copy of the
// loop in Changes, because adding the symbols in a second pass is slower.
func PackBytes(words []uint32, data []byte) (n, elements int) {
	// At first a word has its run's start in place of its length.
	limit := len(words)
	words = words[:limit+BytesSlack]
	words[0], n, elements = uint32(data[0]), 1, 1
	if span := whole(len(data)-1, 64); span > 0 {
		n, elements = startsAVX2(&words[0], limit, &data[0], 1+span, &setBits)
	}
	for ; elements < len(data) && n <= limit; elements++ {
		if elements+8 <= len(data) {
			differing := binary.LittleEndian.Uint64(data[elements:]) ^ binary.LittleEndian.Uint64(data[elements-1:])
			if differing == 0 {
				elements += 7
				continue
			}
			elements += bits.TrailingZeros64(differing) / 8
		} else if data[elements] == data[elements-1] {
			continue
		}
		words[n] = uint32(elements)<<SymbolBits | uint32(data[elements])
		n++
	}
	if n > limit {
		n, elements = limit, int(words[limit]>>SymbolBits)
	}
	words[n] = uint32(elements) << SymbolBits
	done := whole(n, 8)
	if done > 0 {
		lengthsAVX2(&words[0], done)
	}
	for i := done; i < n; i++ {
		words[i] = (words[i+1] &^ SymbolMask) - (words[i] &^ SymbolMask) | words[i]&SymbolMask
	}
	return n, elements
}

// setBits lists the bits of each byte.
var setBits = func() (table [256][8]byte) {
	for value := range table {
		for i, left := 0, uint(value); left != 0; i, left = i+1, left&(left-1) {
			table[value][i] = byte(bits.TrailingZeros(left))
		}
	}
	return table
}()

// Changes lists the indexes of the elements of data, of 1<<size bytes each,
// that differ from the one before. It stops when out is full, or nearly, and
// returns how many it listed and how many elements it has dealt with.
func Changes(out []uint32, data []byte, size uint8) (n, elements int) {
	width := 1 << size
	at := width
	if span := whole(len(data)-at, 64); span > 0 && len(out) >= 64 {
		n, at = changesAVX2(&out[0], len(out), &data[0], at+span, int(size))
		if at < width+span {
			return n, at >> size
		}
	}
	for at < len(data) && n < len(out) {
		if at+8 <= len(data) {
			differing := binary.LittleEndian.Uint64(data[at:]) ^ binary.LittleEndian.Uint64(data[at-width:])
			if differing == 0 {
				at += 8
				continue
			}
			at += bits.TrailingZeros64(differing) / 8 &^ (width - 1)
		} else if Element(data[at:], size, false) == Element(data[at-width:], size, false) {
			at += width
			continue
		}
		out[n] = uint32(at >> size)
		n++
		at += width
	}
	return n, at >> size
}
