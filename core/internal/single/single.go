// Package single handles literal patterns of one run, which the automaton leaves out. Such a pattern occurs at
// every position of a long enough run, so its matches are computed rather than searched for.
package single

import (
	"math"

	"github.com/rlematch/rlematch/core/internal/alphabet"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/predecessor"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

// Set lists the patterns of each symbol by length, and among equals by falling index, so that reading backwards
// gives the order of reporting. A pattern's place is its position in that list.
type Set struct {
	Symbols *alphabet.Symbols
	Lengths predecessor.Sets[uint64]
	Indexes []uint32 // by place: the pattern's index in the dictionary
	First   []uint32 // by symbol rank: its first place; and then the number of places

	// By the low byte of a symbol: the least length worth looking up.
	shortest [256]uint64
}

// LongRun is a run of the text in which some pattern of the set fits.
type LongRun struct {
	Start, End uint64
	Symbol     uint32 // rank
}

// New takes the patterns and their indexes, which ascend.
func New(runs []rle.Run, indexes []uint32, meter *pace.Meter) *Set {
	s := &Set{Indexes: make([]uint32, len(runs))}
	for i := range s.Indexes {
		s.Indexes[i] = uint32(len(runs) - 1 - i)
	}
	sorter := radix.Sorter{Meter: meter}
	sorter.By(s.Indexes, func(i uint32) uint64 { return runs[i].Length })
	items := sorter.By(s.Indexes, func(i uint32) uint64 { return runs[i].Symbol })
	for i := range s.shortest {
		s.shortest[i] = math.MaxUint64
	}
	var symbols []uint64
	s.Lengths.Keys = make([]uint64, len(runs))
	for i, item := range items {
		meter.Step(4)
		run := runs[item.Value]
		if i == 0 || run.Symbol != items[i-1].Key {
			symbols, s.First = append(symbols, run.Symbol), append(s.First, uint32(i))
		}
		s.Lengths.Keys[i], s.Indexes[i] = run.Length, indexes[item.Value]
		s.shortest[byte(run.Symbol)] = min(s.shortest[byte(run.Symbol)], run.Length)
	}
	s.Symbols, s.First = alphabet.NewSymbols(rle.Trim(symbols)), rle.Trim(append(s.First, uint32(len(runs))))
	s.Lengths.IndexAll(s.First)
	return s
}

// AppendLongRuns appends the long runs among the window's runs [from, to).
func (s *Set) AppendLongRuns(longRuns []LongRun, w *text.Window, from, to int) []LongRun {
	lengths, ends := w.Lengths[from:to], w.Ends[from:to]
	for i, symbol := range w.Symbols[from:to] {
		if lengths[i] < s.shortest[byte(symbol)] {
			continue
		}
		if rank := s.Symbols.Rank(symbol); rank != alphabet.Absent && s.Lengths.Keys[s.First[rank]] <= lengths[i] {
			longRuns = append(longRuns, LongRun{ends[i] - lengths[i], ends[i], rank})
		}
	}
	return longRuns
}

// Fitting returns the place after the last pattern of a symbol that fits in length.
func (s *Set) Fitting(symbol uint32, length uint64) uint32 {
	return s.Lengths.Rank(s.First[symbol], s.First[symbol+1], length)
}

// Shortest returns the length and index of a symbol's shortest pattern, the
// first of them if there are several.
func (s *Set) Shortest(symbol uint32) (length uint64, index int) {
	length = s.Lengths.Keys[s.First[symbol]]
	return length, int(s.Indexes[s.Fitting(symbol, length)-1])
}

// Bytes is the memory held.
func (s *Set) Bytes() int {
	return s.Symbols.Bytes() + s.Lengths.Bytes() + rle.Bytes(s.Indexes) + rle.Bytes(s.First) + rle.Bytes(s.shortest[:])
}
