package scan

import (
	"iter"

	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// engine finds the patterns of one sort. It is immutable. A new one implements
// this and finder, and gets its place in chooseEngines.
type engine interface {
	newFinder(s *Scanner) finder
	// indexes yields each pattern's index in the dictionary, and its place in the engine.
	indexes() iter.Seq2[uint32, uint32]
	// pattern spells out the pattern at a place. It may reuse the buffer's arrays.
	pattern(place uint32, buffer *Pattern) Pattern
	bytes() int
}

// finder is an engine's part in one scanner, whose window it reads.
type finder interface {
	// reset starts a text.
	reset()
	// copyFrom takes on the state of the same engine's finder in another scanner.
	copyFrom(other finder)
	// find looks at the runs from from up to the run that it returns, which is
	// after from and at most to. The run before to may be open.
	// It adds what that cost to the scanner's work.
	find(from, to int, open bool) int
	// report gives the scanner what find found before a run that all finders have reached.
	report(from, to int)
	// mayPrecede reports whether a match that starts at floor or later would come before m, if the open run ended with m.
	mayPrecede(m rle.Match, floor uint64) bool
	// trim lets go of the memory that an idle stream has no use for.
	trim()
	// findThreat replaces first by a threat that starts earlier, if there is one.
	findThreat(first *threat, meter *pace.Meter)
}

func placesOf(indexes []uint32) iter.Seq2[uint32, uint32] {
	return func(yield func(index, place uint32) bool) {
		for place, index := range indexes {
			if !yield(index, uint32(place)) {
				return
			}
		}
	}
}
