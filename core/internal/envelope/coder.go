package envelope

import (
	"slices"

	"github.com/rlematch/rlematch/core/internal/alphabet"
	"github.com/rlematch/rlematch/core/internal/bounded"
	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// coder gives a run the codes of its symbol, and then those of its length.
type coder struct {
	symbol, length scale
	planes         int
	symbols        int // how many the patterns name
}

// newCoder fits codes to patterns that will be tested whole, or else only on their first few runs.
func newCoder(patterns *bounded.Patterns, whole bool, meter *pace.Meter) coder {
	var symbols []uint64
	for _, bound := range patterns.Bounds {
		if last := len(symbols) - 1; !bound.Any && (last < 1 || symbols[last] != bound.Symbol && symbols[last-1] != bound.Symbol) {
			symbols = append(symbols, bound.Symbol)
		}
	}
	sorter := radix.Sorter{Meter: meter}
	sorter.Words(symbols)
	symbols = slices.Clone(slices.Compact(symbols))
	c := coder{symbol: nearSymbols{digits: oneDigit}, length: scaleOfLengths(patterns, whole, &sorter), symbols: len(symbols)}
	if len(symbols) > 0 {
		// Distances cost less than ranks, but a few far symbols would crowd the rest into one code.
		switch span, ranks := symbols[len(symbols)-1]-symbols[0], digitsFor(len(symbols)+1); {
		case span < kernel.Codes-1:
			c.symbol = nearSymbols{oneDigit, symbols[0]}
		case span < 4*uint64(len(symbols)) && digitsFor(int(span)+2).count == ranks.count:
			c.symbol = nearSymbols{digitsFor(int(span) + 2), symbols[0]}
		default:
			c.symbol = &rankedSymbols{ranks, alphabet.NewSymbols(symbols)}
		}
	}
	c.planes = c.symbol.planes() + c.length.planes()
	return c
}

// sides bounds the codes of the runs that a bound accepts.
func (c *coder) sides(sides []side, bound *rle.RangeRun) {
	own := c.symbol.planes()
	c.symbol.sides(sides, bound.Symbol, bound.Symbol)
	c.length.sides(sides[own:], bound.Min, bound.Max)
	for i := 0; i < own && bound.Any; i++ {
		sides[i] = anything
	}
	for i := own; i < c.planes && bound.Max == rle.Unbounded; i++ {
		sides[i].high = anything.high
	}
}

func (c *coder) encode(codes []byte, stride int, symbols, lengths []uint64) {
	c.symbol.encode(codes, stride, symbols)
	c.length.encode(codes[c.symbol.planes()*stride:], stride, lengths)
}
