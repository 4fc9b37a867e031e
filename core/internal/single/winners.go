package single

import (
	"iter"
	"sort"

	"github.com/rlematch/rlematch/core/internal/alphabet"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/predecessor"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// Winners has, for each symbol, the patterns that can win under a leftmost kind, shortest first. Of those that fit
// at a position, the longest always wins. For leftmost-first, that leaves out each pattern for which a shorter one
// has a lower index.
type Winners struct {
	lengths predecessor.Sets[uint64]
	list    []Winner
	first   []uint32 // by symbol rank: where its patterns start; and then where the last end
}

// Winner is a pattern that can win.
type Winner struct {
	// RivalLength says how long a match must wait in an open run. While the run has at most so many symbols from
	// the match's start, a literal that starts there too may still beat it.
	RivalLength uint64
	Index       uint32
}

// NewWinners lists the winners for leftmost-longest, or else leftmost-first. rivals yields the index and first run
// of every literal of several runs.
func (s *Set) NewWinners(longest bool, rivals iter.Seq2[uint32, rle.Run], meter *pace.Meter) *Winners {
	w := &Winners{first: make([]uint32, 1, len(s.First))}
	for symbol := range len(s.First) - 1 {
		for place := s.First[symbol]; place < s.First[symbol+1]; place++ {
			meter.Step(2)
			length, index := s.Lengths.Keys[place], s.Indexes[place]
			hasBetterEqual := place+1 < s.First[symbol+1] && s.Lengths.Keys[place+1] == length
			isShortest := len(w.list) == int(w.first[symbol])
			if !hasBetterEqual && (longest || isShortest || index < w.list[len(w.list)-1].Index) {
				w.lengths.Keys, w.list = append(w.lengths.Keys, length), append(w.list, Winner{Index: index})
			}
		}
		w.first = append(w.first, uint32(len(w.list)))
	}
	w.list = rle.Trim(w.list)
	w.lengths.IndexAll(w.first)

	// A rival that beats one winner beats all shorter ones too. So note it at the longest that it beats, and
	// afterwards carry the maximum down. Each winner is also a rival of the shorter ones.
	for index, run := range rivals {
		meter.Step(4)
		if symbol := s.Symbols.Rank(run.Symbol); symbol != alphabet.Absent {
			list := w.list[w.first[symbol]:w.first[symbol+1]]
			if beaten := sort.Search(len(list), func(i int) bool { return !longest && list[i].Index < index }); beaten > 0 {
				list[beaten-1].RivalLength = max(list[beaten-1].RivalLength, run.Length)
			}
		}
	}
	for symbol := range len(w.first) - 1 {
		for longer := w.first[symbol+1] - 1; longer > w.first[symbol]; longer-- {
			w.list[longer-1].RivalLength = max(w.list[longer-1].RivalLength, w.list[longer].RivalLength, w.lengths.Keys[longer]-1)
		}
	}
	return w
}

// Best returns the winner among the patterns of a symbol that fit in room,
// and its length: 0 if none fits.
func (w *Winners) Best(symbol uint32, room uint64) (Winner, uint64) {
	after := w.lengths.Rank(w.first[symbol], w.first[symbol+1], room)
	if after == w.first[symbol] {
		return Winner{}, 0
	}
	return w.list[after-1], w.lengths.Keys[after-1]
}

// Bytes is the memory held.
func (w *Winners) Bytes() int { return w.lengths.Bytes() + rle.Bytes(w.list) + rle.Bytes(w.first) }
