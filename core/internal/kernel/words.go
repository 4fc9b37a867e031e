package kernel

import (
	"math"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// A word is a run in 32 bits: its length, above its symbol's distance from a base.
const (
	SymbolBits  = 8
	SymbolMask  = 1<<SymbolBits - 1
	LongestWord = math.MaxUint32 >> SymbolBits
)

// Word packs any run. One that is too long gets the length LongestWord, and one whose symbol is too far from base
// becomes 0. Either still compares correctly with every run that does fit.
func Word(symbol, length, base uint64) uint32 {
	return uint32(min(length, LongestWord)<<SymbolBits|(symbol-base)) & -uint32(rle.Bit(symbol-base <= SymbolMask))
}

// ColumnsToWords is Word for each run of two columns.
func ColumnsToWords(words []uint32, symbols, lengths []uint64, base uint64) {
	symbols, lengths = symbols[:len(words)], lengths[:len(words)]
	done := whole(len(words), 8)
	if done > 0 {
		saturateAVX2(&words[0], &symbols[0], &lengths[0], done, base)
	}
	for i := done; i < len(words); i++ {
		words[i] = Word(symbols[i], lengths[i], base)
	}
}

// PackRuns makes words of runs, and reports whether all of them fit.
func PackRuns(words []uint32, runs []rle.Run, base uint64) bool {
	words = words[:len(runs)]
	done := wholeSIMD(len(runs), 8)
	if done > 0 && !packSIMD(&words[0], &runs[0], done, base) {
		return false
	}
	var symbols, lengths uint64
	words = words[done:]
	for i, run := range runs[done:] {
		symbols, lengths = symbols|(run.Symbol-base), lengths|run.Length
		words[i] = uint32(run.Length<<SymbolBits | (run.Symbol - base))
	}
	return symbols <= SymbolMask && lengths <= LongestWord
}

// Integers is an array of native integers of 1<<Size bytes.
type Integers struct {
	Data   []byte
	Size   uint8
	Signed bool
}

// PackLengths fills words with lengths alone, and reports whether all fit.
func PackLengths(words []uint32, lengths Integers) bool {
	return shiftIn(words, 32, lengths, 0, LongestWord)
}

// PackSymbols completes the words of PackLengths or PackEnds, and reports whether all fit.
func PackSymbols(words []uint32, symbols Integers, base uint64) bool {
	return shiftIn(words, SymbolBits, symbols, base, SymbolMask)
}

// PackEnds is PackLengths for the differences of one more integer than there
// are words. It may take them modulo 2^32, so their sum needs checking.
func PackEnds(words []uint32, ends Integers) bool {
	data, width := ends.Data[:(len(words)+1)<<ends.Size], 1<<ends.Size
	done := wholeSIMD(len(words), 8)
	if done > 0 && !shiftInSIMD(&words[0], done, 32, &data[width], &data[0], 8*width, ends.form(), LongestWord) {
		return false
	}
	all, before := uint64(0), ends.at(done)
	for i := done; i < len(words); i++ {
		end := ends.at(i + 1)
		words[i], all, before = uint32(end-before), all|(end-before), end
	}
	return all <= LongestWord
}

func (c *Integers) at(i int) uint64 { return Element(c.Data[i<<c.Size:], c.Size, c.Signed) }

// form numbers the types of integer for the twins: uint8, int8, uint16, int16 and so on.
func (c *Integers) form() int { return 2*int(c.Size) + rle.Bit(c.Signed) }

// shiftIn shifts each word left, and puts an integer minus base in its low bits. It reports whether all those
// differences are at most mask.
func shiftIn(words []uint32, shift int, c Integers, base uint64, mask uint32) bool {
	data, done := c.Data[:len(words)<<c.Size], wholeSIMD(len(words), 8)
	if bases, ok := c.repeatBase(base); done > 0 && ok {
		if !shiftInSIMD(&words[0], done, shift, &data[0], &bases[0], 0, c.form(), mask) {
			return false
		}
	} else {
		done = 0
	}
	if done == len(words) {
		return true
	}
	var all uint64
	var wide [64]uint64
	for ; done < len(words); done += len(wide) {
		own := words[done:min(done+len(wide), len(words))]
		Widen(wide[:len(own)], Integers{data[done<<c.Size:], c.Size, c.Signed})
		for i, value := range wide[:len(own)] {
			own[i], all = uint32(uint64(own[i])<<(shift&63)|(value-base)), all|(value-base)
		}
	}
	return all <= uint64(mask)
}

// repeatBase writes base eight times in the integers' own type, for the twin to subtract. ok is false if base does
// not fit that type, or a difference could wrap around in the twin's lanes.
func (c *Integers) repeatBase(base uint64) (bases [64]byte, ok bool) {
	if base == 0 {
		return bases, true
	}
	for i := range 8 << c.Size {
		bases[i] = byte(base >> (8 * (i & (1<<c.Size - 1))))
	}
	wraps := c.Size == 2 && base+SymbolMask != uint64(int32(base+SymbolMask))
	return bases, Element(bases[:], c.Size, c.Signed) == base && !wraps
}

// SumIfMaximal adds up the lengths of the words after the first, at most a block of them. It reports
// whether each is nonempty and differs in symbol from the one before, and gives up if not.
func SumIfMaximal(words []uint32) (total uint64, maximal bool) {
	done, notMaximal := wholeSIMD(len(words)-1, 8), 0
	if done > 0 {
		total, notMaximal = totalSIMD(&words[1], done)
	}
	if notMaximal != 0 {
		return 0, false
	}
	before := words[done]
	for _, word := range words[done+1:] {
		total += uint64(word >> SymbolBits)
		if word <= SymbolMask || uint8(word) == uint8(before) {
			return 0, false
		}
		before = word
	}
	return total, true
}

// FillEndsBefore is FillEnds for the word before each hit's run; it may fill in others too. words[0] is the run
// first. The hits are in order, and lie from 1 to Block runs after that. Overrun words may be read past the last hit.
func FillEndsBefore(ends []uint64, words []uint32, first int, start uint64, hits []rle.Hit) {
	if len(hits) == 0 {
		return
	}
	words = words[:int(hits[len(hits)-1]>>32)-first]
	if InUse >= SIMD {
		endsBeforeSIMD(&ends[:len(words)][0], &words[0], len(words), start, &hits[0], len(hits), first)
	} else {
		FillEnds(ends, words, start)
	}
}

// FillEnds fills in where words end, given where the first starts.
func FillEnds(ends []uint64, words []uint32, start uint64) {
	ends = ends[:len(words)]
	done := whole(len(words), 8)
	if done > 0 {
		locateAVX2(&ends[0], &words[0], done, start)
		start = ends[done-1]
	}
	for i := done; i < len(words); i++ {
		start += uint64(words[i] >> SymbolBits)
		ends[i] = start
	}
}

// Unpack turns words back into columns, given the position at which the last of them ends.
func Unpack(symbols, lengths, ends []uint64, words []uint32, base, end uint64) {
	symbols, lengths, ends = symbols[:len(words)], lengths[:len(words)], ends[:len(words)]
	left := len(words) - whole(len(words), 8)
	if left < len(words) {
		end = unpackAVX2(&symbols[left], &lengths[left], &ends[left], &words[left], len(words)-left, base, end)
	}
	for i := left - 1; i >= 0; i-- {
		length := uint64(words[i] >> SymbolBits)
		symbols[i], lengths[i], ends[i] = base+uint64(uint8(words[i])), length, end
		end -= length
	}
}
