package single

import (
	"iter"
	"sort"

	"github.com/rlematch/rlematch/core/internal/alphabet"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/predecessor"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// Ladder has, for each symbol, the patterns that can win under a leftmost
// kind. The longest rung that fits always does.
type Ladder struct {
	lengths predecessor.Sets[uint64]
	rungs   []Rung
	first   []uint32 // by symbol rank, and one more
}

// Rung is a pattern that can win.
type Rung struct {
	// Reach is how many symbols of a run, from a match's start, may still turn
	// out to begin a literal pattern that beats it.
	Reach uint64
	Index uint32
}

// NewLadder builds the ladder for leftmost-longest, or else leftmost-first.
// rivals yields the index and first run of every literal of several runs.
func (s *Set) NewLadder(longest bool, rivals iter.Seq2[uint32, rle.Run], meter *pace.Meter) *Ladder {
	l := &Ladder{first: make([]uint32, 1, len(s.First))}
	for symbol := range len(s.First) - 1 {
		for place := s.First[symbol]; place < s.First[symbol+1]; place++ {
			meter.Step(2)
			length, index := s.Lengths.Keys[place], s.Indexes[place]
			hasBetterTwin := place+1 < s.First[symbol+1] && s.Lengths.Keys[place+1] == length
			isLowest := len(l.rungs) == int(l.first[symbol])
			if !hasBetterTwin && (longest || isLowest || index < l.rungs[len(l.rungs)-1].Index) {
				l.lengths.Keys, l.rungs = append(l.lengths.Keys, length), append(l.rungs, Rung{Index: index})
			}
		}
		l.first = append(l.first, uint32(len(l.rungs)))
	}
	l.rungs = rle.Trim(l.rungs)
	l.lengths.IndexAll(l.first)

	// A rival is booked to the highest rung that it beats, and handed down.
	for index, run := range rivals {
		meter.Step(4)
		if symbol := s.Symbols.Rank(run.Symbol); symbol != alphabet.Absent {
			rungs := l.rungs[l.first[symbol]:l.first[symbol+1]]
			if beaten := sort.Search(len(rungs), func(i int) bool { return !longest && rungs[i].Index < index }); beaten > 0 {
				rungs[beaten-1].Reach = max(rungs[beaten-1].Reach, run.Length)
			}
		}
	}
	for symbol := range len(l.first) - 1 {
		for upper := l.first[symbol+1] - 1; upper > l.first[symbol]; upper-- {
			l.rungs[upper-1].Reach = max(l.rungs[upper-1].Reach, l.rungs[upper].Reach, l.lengths.Keys[upper]-1)
		}
	}
	return l
}

// Best returns the winner among the patterns of a symbol that fit in room,
// and its length: 0 if none fits.
func (l *Ladder) Best(symbol uint32, room uint64) (Rung, uint64) {
	after := l.lengths.Rank(l.first[symbol], l.first[symbol+1], room)
	if after == l.first[symbol] {
		return Rung{}, 0
	}
	return l.rungs[after-1], l.lengths.Keys[after-1]
}

// Bytes is the memory held.
func (l *Ladder) Bytes() int { return l.lengths.Bytes() + rle.Bytes(l.rungs) + rle.Bytes(l.first) }
