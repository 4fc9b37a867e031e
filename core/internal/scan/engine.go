package scan

import (
	"iter"

	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// engine finds the patterns of one sort. It is immutable. A new one implements
// this and search, and gets a line in Compile.
type engine interface {
	newSearch(s *Scanner) search
	// indexes yields each pattern's index in the dictionary, and its place in the engine.
	indexes() iter.Seq2[uint32, uint32]
	// pattern spells out the pattern at a place. It may reuse the buffer's arrays.
	pattern(place uint32, buffer *Pattern) Pattern
	bytes() int
}

// search is an engine's part in one scanner, whose window it reads.
type search interface {
	// reset starts a text.
	reset()
	// copyFrom takes on the state of the same engine's search in another scanner.
	copyFrom(other search)
	// find looks at the runs from from up to the run that it returns, which is
	// after from and at most to. The run before to may be open.
	// It adds what that cost to the scanner's work.
	find(from, to int, open bool) int
	// report gives the scanner what find found before a run that all searches have reached.
	report(from, to int)
	// bars reports whether a match that starts at floor or later would come before m, if the open run ended with m.
	bars(m rle.Match, floor uint64) bool
	// trim lets go of the memory that an idle stream has no use for.
	trim()
	// findThreat replaces first by a threat that starts earlier, if there is one.
	findThreat(first *threat, meter *pace.Meter)
}
