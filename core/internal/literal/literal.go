// Package literal stores the literal patterns of two or more runs, once, for
// all the engines that search for them.
package literal

import (
	"slices"

	"github.com/rlematch/rlematch/core/internal/alphabet"
	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/order"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

// Set numbers its patterns by rank: by last letter, then longest first, then
// by index. That is the order in which matches ending in one run are reported.
type Set struct {
	order.Strings
	Records []kernel.Record // by rank
	MaxRuns int
}

// New takes pattern i as runs[offsets[i]:offsets[i+1]], with indexes[i]
// ascending. The runs are maximal.
func New(runs []rle.Run, offsets, indexes []uint32, meter *pace.Meter) *Set {
	letterSet, letters := alphabet.New(runs, meter)
	records := make([]kernel.Record, len(indexes))
	for i, index := range indexes {
		records[i] = kernel.Record{LastLetter: letters[offsets[i+1]-1], Index: index}
		for _, run := range runs[offsets[i]:offsets[i+1]] {
			records[i].Length += run.Length
		}
		meter.Step(int(offsets[i+1] - offsets[i]))
	}
	ranked := radix.Identity(len(records))
	sorter := radix.Sorter{Meter: meter}
	sorter.By(ranked, func(i uint32) uint64 { return ^records[i].Length })
	sorter.By(ranked, func(i uint32) uint64 { return uint64(records[i].LastLetter) })

	s := &Set{Records: make([]kernel.Record, len(records))}
	s.Alphabet = letterSet
	s.Letters, s.Offsets = make([]uint32, 0, len(letters)), make([]uint32, 1, len(offsets))
	for rank, i := range ranked {
		pattern := letters[offsets[i]:offsets[i+1]]
		meter.Step(8 + len(pattern))
		s.Records[rank] = records[i]
		s.Letters = append(s.Letters, pattern...)
		s.Offsets = append(s.Offsets, uint32(len(s.Letters)))
		s.MaxRuns = max(s.MaxRuns, len(pattern))
	}
	return s
}

// Packing says whether the patterns can be compared as words, and with which base. Their symbols must lie close
// together, and their runs be shorter than the longest that a word can hold.
func (s *Set) Packing() text.Packing {
	symbols, base := s.Alphabet.Symbols.List(), uint64(0)
	// Symbols that are negative as signed numbers sort last. Taking the first of them as the base lets small
	// positive ones follow by wrapping around.
	if symbols[len(symbols)-1] > kernel.SymbolMask {
		first, _ := slices.BinarySearch(symbols, 1<<63)
		base = symbols[first%len(symbols)]
	}
	far := func(symbol uint64) bool { return symbol-base > kernel.SymbolMask }
	return text.Packing{On: !slices.ContainsFunc(symbols, far) && slices.Max(s.Alphabet.Lengths) < kernel.LongestWord, Base: base}
}

// AppendRuns appends the runs of a pattern.
func (s *Set) AppendRuns(runs []rle.Run, rank uint32) []rle.Run {
	for _, letter := range s.At(rank) {
		runs = append(runs, s.Alphabet.Run(letter))
	}
	return runs
}

// Bytes is the memory held.
func (s *Set) Bytes() int {
	return s.Alphabet.Bytes() + rle.Bytes(s.Letters) + rle.Bytes(s.Offsets) + rle.Bytes(s.Records)
}
