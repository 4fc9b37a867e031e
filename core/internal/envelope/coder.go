package envelope

import (
	"math/bits"
	"slices"

	"github.com/rlematch/rlematch/core/internal/alphabet"
	"github.com/rlematch/rlematch/core/internal/bounded"
	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/predecessor"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
)

const codeBits = 7

// digits spells a rank as codes, the most significant first. Ranks are spread
// out, so that the first code tells as much as it can.
type digits struct {
	count  int
	spread uint64
}

func digitsFor(ranks int) digits {
	used := max(bits.Len(uint(ranks-1)), 1)
	count := (used + codeBits - 1) / codeBits
	return digits{count, 1 << (codeBits*count - used)}
}

func (d digits) write(codes []byte, stride int, rank uint32) {
	value := uint64(rank) * d.spread
	for i := d.count - 1; i >= 0; i-- {
		codes[i*stride], value = byte(value%kernel.Codes), value>>codeBits
	}
}

// sides bounds the codes of the ranks from low to high. Past the first code in
// which those differ, any may occur.
func (d digits) sides(sides []side, low, high uint32) {
	least, most := uint64(low)*d.spread, (uint64(high)+1)*d.spread-1
	for i := range d.count {
		shift := codeBits * (d.count - 1 - i)
		if sides[i] = anything; least>>shift>>codeBits == most>>shift>>codeBits {
			sides[i] = side{byte(least >> shift % kernel.Codes), byte(most >> shift % kernel.Codes)}
		}
	}
}

// coder turns a run into codes: first those of its symbol, then those of its
// length. Lengths are ranked among the patterns' own bounds, so scale is of no account.
type coder struct {
	planes         int // codes for each run
	symbol, length digits
	symbols        *alphabet.Symbols
	direct         [alphabet.DirectSymbols]byte // a symbol's code, if it has but one
	cuts           predecessor.Sets[uint64]     // the last length of each rank but the last
	rows           kernel.Rows                  // the same, if a length has one code
}

func newCoder(patterns *bounded.Patterns, meter *pace.Meter) coder {
	var symbols, cuts []uint64
	bounds := patterns.Bounds
	for i, bound := range bounds {
		meter.Step(1)
		if last := len(symbols) - 1; !bound.Any && (last < 1 || symbols[last] != bound.Symbol && symbols[last-1] != bound.Symbol) {
			symbols = append(symbols, bound.Symbol)
		}
		// Half of the weight goes to the bounds that are used most, and half to all alike: the rare ones tell the most.
		used := &bounds[patterns.Letters[uint64(i)*0x9E37_79B1%uint64(len(patterns.Letters))]]
		cuts = bound.AppendCuts(used.AppendCuts(cuts))
	}
	sorter := radix.Sorter{Meter: meter}
	sorter.Words(symbols)
	sorter.Words(cuts)
	c := coder{symbols: alphabet.NewSymbols(slices.Clone(slices.Compact(symbols)))}
	c.cuts.Keys = thinned(cuts, bounds)
	c.cuts.IndexAll([]uint32{0, uint32(len(c.cuts.Keys))})
	c.symbol, c.length = digitsFor(len(c.symbols.List())+1), digitsFor(len(c.cuts.Keys)+1)
	c.planes = c.symbol.count + c.length.count
	if c.length.count == 1 {
		c.rows.AddScale(c.cuts.Keys)
	}
	for i := 0; c.symbol.count == 1 && i < len(c.direct); i++ {
		c.symbol.write(c.direct[i:], 0, c.symbolRank(c.symbols.Base+uint64(i)))
	}
	return c
}

// thinned returns as few of the sorted cuts as leave most bounds about as narrow as they are.
func thinned(cuts []uint64, bounds []rle.RangeRun) []uint64 {
	var widths []int
	for i := 0; i < len(bounds); i += 1 + len(bounds)/256 {
		low, _ := slices.BinarySearch(cuts, bounds[i].Min-1)
		high, _ := slices.BinarySearch(cuts, min(bounds[i].Max, rle.MaxLength)+1)
		widths = append(widths, high-low)
	}
	slices.Sort(widths)
	ranks := kernel.Codes
	for ranks < len(cuts)/(2*max(widths[len(widths)/4], 1)) {
		ranks *= kernel.Codes
	}
	kept := slices.Compact(slices.Clone(cuts))
	if len(kept) >= ranks {
		for i := range ranks - 1 {
			kept[i] = cuts[int64(i+1)*int64(len(cuts))/int64(ranks)]
		}
		kept = slices.Compact(kept[:ranks-1])
	}
	return slices.Clone(kept)
}

// symbolRank is 0 for a symbol that no pattern names.
func (c *coder) symbolRank(symbol uint64) uint32 { return c.symbols.Rank(symbol) + 1 }

func (c *coder) lengthRank(length uint64) uint32 {
	return c.cuts.Rank(0, uint32(len(c.cuts.Keys)), length-1)
}

// sides bounds the codes of the runs that a bound accepts.
func (c *coder) sides(sides []side, bound *rle.RangeRun) {
	if bound.Any {
		for i := range c.symbol.count {
			sides[i] = anything
		}
	} else {
		rank := c.symbolRank(bound.Symbol)
		c.symbol.sides(sides, rank, rank)
	}
	sides = sides[c.symbol.count:]
	if c.length.sides(sides, c.lengthRank(bound.Min), c.lengthRank(bound.Max)); bound.Max >= rle.MaxLength {
		for i := range c.length.count {
			sides[i].high = kernel.Codes - 1
		}
	}
}

// encode writes the codes of at most a block of runs into planes that lie stride apart.
func (c *coder) encode(codes []byte, stride int, symbols, lengths []uint64, rows []uint32) {
	farthest := uint64(alphabet.DirectSymbols)
	if c.symbol.count == 1 {
		farthest = c.encodeNear(codes[:len(symbols)], symbols)
	}
	for i := 0; farthest >= alphabet.DirectSymbols && i < len(symbols); i++ {
		c.symbol.write(codes[i:], stride, c.symbolRank(symbols[i]))
	}
	codes = codes[c.symbol.count*stride:]
	if c.length.count > 1 {
		for i, length := range lengths {
			c.length.write(codes[i:], stride, c.lengthRank(length))
		}
		return
	}
	rows, codes = rows[:len(lengths)], codes[:len(lengths)]
	clear(rows)
	for i, spread := 0, uint32(c.length.spread); i < len(rows); i++ {
		if i += c.rows.Find(rows[i:], lengths[i:], spread); i < len(rows) {
			rows[i] = c.lengthRank(lengths[i]) * spread
		}
	}
	for i, row := range rows {
		codes[i] = byte(row)
	}
}

// encodeNear is right for the symbols of the direct table. It returns their distances from its base, ORed.
func (c *coder) encodeNear(codes []byte, symbols []uint64) (farthest uint64) {
	base := c.symbols.Base
	for i, symbol := range symbols[:len(codes)] {
		codes[i] = c.direct[uint8(symbol)]
		farthest |= symbol ^ base
	}
	return farthest
}

func (c *coder) bytes() int {
	return c.symbols.Bytes() + len(c.direct) + c.cuts.Bytes() + c.rows.Bytes()
}
