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

func newCoder(patterns *bounded.Patterns, meter *pace.Meter) coder {
	var symbols []uint64
	for _, bound := range patterns.Bounds {
		if last := len(symbols) - 1; !bound.Any && (last < 1 || symbols[last] != bound.Symbol && symbols[last-1] != bound.Symbol) {
			symbols = append(symbols, bound.Symbol)
		}
	}
	sorter := radix.Sorter{Meter: meter}
	sorter.Words(symbols)
	symbols = slices.Clone(slices.Compact(symbols))
	c := coder{symbol: nearSymbols{}, length: scaleOfLengths(patterns, &sorter), symbols: len(symbols)}
	if len(symbols) > 0 && symbols[len(symbols)-1]-symbols[0] >= kernel.Codes-1 {
		c.symbol = &rankedSymbols{digitsFor(len(symbols) + 1), alphabet.NewSymbols(symbols)}
	} else if len(symbols) > 0 {
		c.symbol = nearSymbols{symbols[0]}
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
