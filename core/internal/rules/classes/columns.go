package classes

import (
	"fmt"
	"math"
	"slices"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

// ColumnType is the values that a column's type can hold, whichever it does hold.
type ColumnType struct {
	Name    string // for messages
	numeric kernel.Numeric
	keys    []keyRange
}

var labelKeys = []keyRange{{firstLabel, lastLabel}}

// ColumnTypes returns those of a text's parts. A column of indexes into a table
// can hold labels if the table has one. If it has only numbers, it holds those from the least to the greatest.
func ColumnTypes(t *text.Text) (types []ColumnType) {
	isNumber := func(symbol uint64) bool { return symbol < rle.FirstLabel || symbol > rle.LastLabel }
	isName := func(symbol uint64) bool { return !isNumber(symbol) && symbol != rle.Null }
	add := func(own ColumnType) {
		if !slices.ContainsFunc(types, func(other ColumnType) bool { return other.numeric == own.numeric && slices.Equal(other.keys, own.keys) }) {
			types = append(types, own)
		}
	}
	for _, p := range t.Parts() {
		c := &p.Symbols
		own := ColumnType{"integers", c.Type, []keyRange{everything(c.Type)}}
		switch numbers, names := slices.ContainsFunc(p.Table, isNumber), slices.ContainsFunc(p.Table, isName); {
		case c.Type != kernel.Int64:
			own.Name = "floats"
		case numbers && !names:
			own.Name, own.keys = numbersOf(p.Table)
		case names && !numbers:
			own.Name, own.keys = "labels and no numbers", labelKeys
		case p.Table == nil && p.Layout != text.Pairs && c.Size < 3:
			least, greatest := c.Limits()
			own.Name, own.keys[0] = fmt.Sprintf("integers from %d to %d", least, greatest), keyRange{least, greatest}
		}
		add(own)
		if p.Layout == text.Intervals {
			gap := p.Spacing.Gap
			add(ColumnType{"gaps", gap.Type, []keyRange{{gap.Key, gap.Key}}})
		}
	}
	return types
}

// numbersOf describes the integers from a table's least to its greatest.
func numbersOf(table []uint64) (name string, keys []keyRange) {
	span := keyRange{math.MaxInt64, math.MinInt64}
	for _, symbol := range table {
		if symbol != rle.Null {
			span = keyRange{min(span.low, int64(symbol)), max(span.high, int64(symbol))}
		}
	}
	switch {
	case span.high < math.MaxInt64:
		name = fmt.Sprintf("integers from %d to %d", span.low, span.high)
	case span.low > math.MinInt64:
		name = fmt.Sprintf("integers from %d up", span.low)
	default:
		name = "integers"
	}
	if span.low < firstLabel && span.high > lastLabel {
		return name, complement(labelKeys, span)
	}
	return name, []keyRange{span}
}

// OnlyLabels reports whether the type has no numbers.
func (t ColumnType) OnlyLabels() bool { return slices.Equal(t.keys, labelKeys) }

// Meets reports whether a type of column can hold any value of the set.
func (s *Set) Meets(t ColumnType) bool {
	return slices.ContainsFunc(s[t.numeric], func(own keyRange) bool {
		return slices.ContainsFunc(t.keys, func(held keyRange) bool { return own.low <= held.high && held.low <= own.high })
	})
}

// IsEmpty reports whether the set has no value of any type.
func (s *Set) IsEmpty() bool {
	return len(s[kernel.Int64])+len(s[kernel.Float32])+len(s[kernel.Float64]) == 0
}
