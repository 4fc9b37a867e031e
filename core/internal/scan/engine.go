package scan

import (
	"iter"

	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// engine finds the patterns of one sort. It is immutable. To add one, implement this and finder, and choose it in
// chooseEngines.
type engine interface {
	newFinder(s *Scanner) finder
	// indexes yields each pattern's index in the dictionary, and its rank in the engine.
	indexes() iter.Seq2[uint32, uint32]
	// pattern returns the runs of the pattern with a rank. It may reuse the buffer's arrays.
	pattern(rank uint32, buffer *Pattern) Pattern
	bytes() int
}

// finder is an engine's part in one scanner, whose window it reads.
type finder interface {
	// reset starts a text.
	reset()
	// copyFrom copies the state of the same engine's finder in another scanner.
	copyFrom(other finder)
	// find looks for matches that end in the window's runs [from, to). It may stop early, after at least one run,
	// and returns the run that it stopped before. open says that the last of the runs is open. It adds its cost to
	// the scanner's work.
	find(from, to int, open bool) int
	// report gives the scanner the matches that find saw in the runs [from, to), which all finders have reached.
	report(from, to int)
	// mayPrecede reports whether, if the open run were to close where m ends, that would complete a match that
	// comes before m and starts at minStart or later.
	mayPrecede(m rle.Match, minStart uint64) bool
	// trim lets go of the memory that an idle stream has no use for.
	trim()
	// findPartialMatch replaces first by a partial match that starts earlier, if there is one.
	findPartialMatch(first *partialMatch, meter *pace.Meter)
}

func ranksOf(indexes []uint32) iter.Seq2[uint32, uint32] {
	return func(yield func(index, rank uint32) bool) {
		for rank, index := range indexes {
			if !yield(index, uint32(rank)) {
				return
			}
		}
	}
}
