package main

// #include "shim.h"
import "C"

import (
	"slices"
	"unsafe"

	"github.com/rlematch/rlematch/core"
)

// measuresOf views the places for the statistics of n matches.
func measuresOf(given *C.rlem_measures, n C.size_t) core.Measures {
	if need(given, "measures").reserved != 0 {
		refuse(core.ErrInvalidArgument, "the reserved field of measures is not 0")
	}
	var m core.Measures
	if given.column_size > 0 {
		m.Of = columnOf(given._type, given.column, given.column_size, "the column")
	} else if given.column != nil {
		m.Of = core.ColumnOf([]int64{})
	}
	if n == 0 {
		return m
	}
	if given.min != nil {
		m.Min = columnOf(given._type, given.min, n, "min")
	}
	if given.max != nil {
		m.Max = columnOf(given._type, given.max, n, "max")
	}
	m.ArgMin, m.ArgMax, m.Row = optional[int64](given.argmin, n), optional[int64](given.argmax, n), optional[int64](given.row, n)
	m.Sum, m.Mean, m.Count = optional[float64](given.sum, n), optional[float64](given.mean, n), optional[uint64](given.count, n)
	return m
}

func optional[T, CType any](out *CType, n C.size_t) []T {
	if out == nil {
		return nil
	}
	return view[T](out, n, "a statistic")
}

//export goMeasure
func goMeasure(text *C.const_text, matches *C.const_match, n C.size_t, measures *C.const_measures, c handle) C.rlem_status {
	return guard(func() error {
		call := begin(c)
		defer call.end()
		return textOf(text).Measure(call.ctx, view[core.Match](matches, n, "matches"), measuresOf(measures, n), call.options...)
	})
}

// matches points to the address of the array. If that is empty, the address may dangle, and Go must not load it.
//
//export goMeasureMany
func goMeasureMany(texts *C.const_text, offsets *C.const_size, n C.size_t, matches *unsafe.Pointer, matchOffsets *C.const_size,
	measures *C.const_measures, c handle,
) C.rlem_status {
	return guard(func() error {
		call, firsts := begin(c), offsetsOf(matchOffsets, n, "match_offsets")
		defer call.end()
		if len(firsts) > 0 && (firsts[0] < 0 || !slices.IsSorted(firsts)) {
			refuse(core.ErrInvalidArgument, "match_offsets must not fall")
		}
		var all []core.Match
		total := 0
		if n > 0 && firsts[0] < firsts[n] {
			all, total = view[core.Match]((*byte)(*matches), C.size_t(firsts[n]), "matches"), firsts[n]-firsts[0]
		}
		byText := func(yield func(int, []core.Match) bool) {
			for i := range int(n) {
				if firsts[i] < firsts[i+1] && !yield(i, all[firsts[i]:firsts[i+1]]) {
					return
				}
			}
		}
		return textOf(texts).MeasureMany(call.ctx, offsetsOf(offsets, n, "offsets"), byText, measuresOf(measures, C.size_t(total)), call.options...)
	})
}
