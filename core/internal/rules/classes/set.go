package classes

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/syntax"
)

const numTypes = 3

// span has the keys from low to high, both included.
type span struct{ low, high int64 }

// Set is the values of a class: for each type of number, spans of keys that rise and do not touch.
type Set [numTypes][]span

const firstLabel, lastLabel = rle.FirstLabel - 1<<64, rle.LastLabel - 1<<64

// everything has the keys of a type. Those of NaN lie above infinity.
func everything(t kernel.Numeric) span {
	switch t {
	case kernel.Float32:
		return span{-t.Infinity(), math.MaxInt32}
	case kernel.Float64:
		return span{-t.Infinity(), math.MaxInt64}
	}
	return span{math.MinInt64, math.MaxInt64}
}

// NewSet takes a class, all of whose names have symbols.
func NewSet(class *syntax.Class, symbols map[string]uint64) (set Set) {
	for t := range kernel.Numeric(numTypes) {
		var spans []span
		for _, member := range class.Members {
			spans = appendMember(spans, t, member, symbols)
		}
		if set[t] = merged(spans); class.Negated {
			set[t] = complement(set[t], everything(t))
		}
	}
	return set
}

func appendMember(spans []span, t kernel.Numeric, m syntax.Member, symbols map[string]uint64) []span {
	symbol := symbols[m.Name]
	if m.Sort == syntax.Null {
		symbol = rle.Null
	}
	switch {
	case m.Sort == syntax.Value && t == kernel.Int64 && m.Tests[0].Number.IsInt() && m.Tests[0].Number.Num().IsUint64():
		symbol = m.Tests[0].Number.Num().Uint64()
	case m.Sort == syntax.Value || m.Sort == syntax.Numbers:
		return appendPassing(spans, t, m.Tests)
	}
	switch key := int64(symbol); {
	case t == kernel.Int64:
		return append(spans, span{key, key})
	case symbol == rle.Null:
		return append(spans, span{t.Infinity() + 1, everything(t).high})
	case key < firstLabel || key > lastLabel:
		key = floatKey(t, float64(key))
		return append(spans, span{key, key})
	}
	return spans
}

func floatKey(t kernel.Numeric, number float64) int64 {
	if t == kernel.Float32 {
		return t.Key(uint64(math.Float32bits(float32(number))))
	}
	return t.Key(math.Float64bits(number))
}

func appendPassing(spans []span, t kernel.Numeric, tests []syntax.Test) []span {
	low, high := big.NewInt(math.MinInt64), big.NewInt(math.MaxInt64)
	if t != kernel.Int64 {
		low, high = big.NewInt(-t.Infinity()), big.NewInt(t.Infinity())
	}
	for _, test := range tests {
		// The key at or below the number, and whether it is the number.
		key, exact := new(big.Int).Div(test.Number.Num(), test.Number.Denom()), test.Number.IsInt()
		if t != kernel.Int64 {
			number, _ := test.Number.Float64()
			key, exact = big.NewInt(floatKey(t, number)), true
		}
		isLow, strict := test.Operator[0] == '>', len(test.Operator) == 1
		if isLow {
			if key.Add(key, big.NewInt(int64(rle.Bit(strict || !exact)))); key.Cmp(low) > 0 {
				low = key
			}
		} else if key.Sub(key, big.NewInt(int64(rle.Bit(strict && exact)))); key.Cmp(high) < 0 {
			high = key
		}
	}
	if low.Cmp(high) > 0 {
		return spans
	}
	s := span{low.Int64(), high.Int64()}
	if t != kernel.Int64 {
		return append(spans, s)
	}
	// Labels pass no test.
	for _, side := range []span{{s.low, min(s.high, firstLabel-1)}, {max(s.low, lastLabel+1), s.high}} {
		if side.low <= side.high {
			spans = append(spans, side)
		}
	}
	return spans
}

func merged(spans []span) (out []span) {
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.low, b.low) })
	for _, s := range spans {
		if last := len(out) - 1; last >= 0 && (s.low <= out[last].high || s.low-1 == out[last].high) {
			out[last].high = max(out[last].high, s.high)
		} else {
			out = append(out, s)
		}
	}
	return out
}

func complement(spans []span, all span) (out []span) {
	for _, s := range spans {
		if s.low > all.low {
			out = append(out, span{all.low, s.low - 1})
		}
		if s.high == all.high {
			return out
		}
		all.low = s.high + 1
	}
	return append(out, all)
}

// Within reports whether every value of s is in other.
func (s *Set) Within(other *Set) bool {
	for t, spans := range s {
		rest := other[t]
		for _, own := range spans {
			for len(rest) > 0 && rest[0].high < own.low {
				rest = rest[1:]
			}
			if len(rest) == 0 || rest[0].low > own.low || rest[0].high < own.high {
				return false
			}
		}
	}
	return true
}

// Symbol returns the set's only integer, if it has just one.
func (s *Set) Symbol() (uint64, bool) {
	if spans := s[kernel.Int64]; len(spans) == 1 && spans[0].low == spans[0].high {
		return uint64(spans[0].low), true
	}
	return 0, false
}
