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

// keyRange has the keys from low to high, both included.
type keyRange struct{ low, high int64 }

// Set is the values of a class: for each type of number, ranges of keys that rise and do not touch.
type Set [numTypes][]keyRange

const firstLabel, lastLabel = rle.FirstLabel - 1<<64, rle.LastLabel - 1<<64

// everything has the keys of a type. Those of NaN lie above infinity.
func everything(t kernel.Numeric) keyRange {
	switch t {
	case kernel.Float32:
		return keyRange{-t.Infinity(), math.MaxInt32}
	case kernel.Float64:
		return keyRange{-t.Infinity(), math.MaxInt64}
	}
	return keyRange{math.MinInt64, math.MaxInt64}
}

// NewSet takes a class, all of whose names have symbols.
func NewSet(class *syntax.Class, symbols map[string]uint64) (set Set) {
	for t := range kernel.Numeric(numTypes) {
		var ranges []keyRange
		for _, member := range class.Members {
			ranges = appendMember(ranges, t, member, symbols)
		}
		set[t] = merged(ranges)
		if class.Negated {
			set[t] = complement(set[t], everything(t))
		}
	}
	return set
}

func appendMember(ranges []keyRange, t kernel.Numeric, m syntax.Member, symbols map[string]uint64) []keyRange {
	symbol := symbols[m.Name]
	if m.Sort == syntax.Null {
		symbol = rle.Null
	}
	switch {
	case m.Sort == syntax.Value && t == kernel.Int64 && m.Tests[0].Number.IsInt() && m.Tests[0].Number.Num().IsUint64():
		symbol = m.Tests[0].Number.Num().Uint64()
	case m.Sort == syntax.Value || m.Sort == syntax.Numbers:
		return appendPassing(ranges, t, m.Tests)
	}
	switch key := int64(symbol); {
	case t == kernel.Int64:
		return append(ranges, keyRange{key, key})
	case symbol == rle.Null:
		return append(ranges, keyRange{t.Infinity() + 1, everything(t).high})
	case key < firstLabel || key > lastLabel:
		key = floatKey(t, float64(key))
		return append(ranges, keyRange{key, key})
	}
	return ranges
}

func floatKey(t kernel.Numeric, number float64) int64 {
	if t == kernel.Float32 {
		return t.Key(uint64(math.Float32bits(float32(number))))
	}
	return t.Key(math.Float64bits(number))
}

func appendPassing(ranges []keyRange, t kernel.Numeric, tests []syntax.Test) []keyRange {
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
			key.Add(key, big.NewInt(int64(rle.Bit(strict || !exact))))
			if key.Cmp(low) > 0 {
				low = key
			}
		} else {
			key.Sub(key, big.NewInt(int64(rle.Bit(strict && exact))))
			if key.Cmp(high) < 0 {
				high = key
			}
		}
	}
	if low.Cmp(high) > 0 {
		return ranges
	}
	s := keyRange{low.Int64(), high.Int64()}
	if t != kernel.Int64 {
		return append(ranges, s)
	}
	// Labels pass no test.
	for _, side := range []keyRange{{s.low, min(s.high, firstLabel-1)}, {max(s.low, lastLabel+1), s.high}} {
		if side.low <= side.high {
			ranges = append(ranges, side)
		}
	}
	return ranges
}

func merged(ranges []keyRange) (out []keyRange) {
	slices.SortFunc(ranges, func(a, b keyRange) int { return cmp.Compare(a.low, b.low) })
	for _, s := range ranges {
		if last := len(out) - 1; last >= 0 && (s.low <= out[last].high || s.low-1 == out[last].high) {
			out[last].high = max(out[last].high, s.high)
		} else {
			out = append(out, s)
		}
	}
	return out
}

func complement(ranges []keyRange, all keyRange) (out []keyRange) {
	for _, s := range ranges {
		if s.low > all.low {
			out = append(out, keyRange{all.low, s.low - 1})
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
	for t, ranges := range s {
		rest := other[t]
		for _, own := range ranges {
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

// Without returns the values of s that are not in other.
func (s *Set) Without(other *Set) (rest Set) {
	for t := range kernel.Numeric(numTypes) {
		rest[t] = complement(merged(append(complement(s[t], everything(t)), other[t]...)), everything(t))
	}
	return rest
}

// SharesWith reports whether two sets have a value in common, other than by rounding to a float.
func (s *Set) SharesWith(other *Set) bool {
	const greatestExact = 1 << 53
	onlyOwn := s.Without(other)
	shared := s.Without(&onlyOwn)
	return len(shared[kernel.Int64]) > 0 || slices.ContainsFunc(shared[kernel.Float64], func(keys keyRange) bool {
		return keys.low < keys.high || max(keys.low, -keys.low) < floatKey(kernel.Float64, greatestExact)
	})
}

// OnlyInteger returns the set's integer, if it has just one.
func (s *Set) OnlyInteger() (uint64, bool) {
	if ranges := s[kernel.Int64]; len(ranges) == 1 && ranges[0].low == ranges[0].high {
		return uint64(ranges[0].low), true
	}
	return 0, false
}
