package scan

import (
	"slices"
	"sync"

	"github.com/rlematch/rlematch/core/internal/alphabet"
	"github.com/rlematch/rlematch/core/internal/automaton"
	"github.com/rlematch/rlematch/core/internal/envelope"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/spare"
)

// scratch is the working memory for one batch. A scanner takes it from a pool, and only while it loads the batch.
type scratch struct {
	hits, sieveHits, rangeHits []rle.Hit
	hidingHits                 []rle.Hit // those of rangeHits that may have a runner-up, and have not been passed
	merged                     []rle.Match
	sorter                     radix.Sorter
	reducedRuns                [automaton.Batch]alphabet.ReducedRun
	query                      envelope.Query
}

var (
	scratches    = sync.Pool{New: func() any { return new(scratch) }}
	spareMatches spare.Pool[rle.Match]
)

// matchBuffer returns space in which a finder can write n matches, to pass to addMatches. The first finder to have
// any writes straight into the batch.
func (s *Scanner) matchBuffer(n int) []rle.Match {
	if outgrown := s.batch; len(outgrown)+n > cap(outgrown) {
		s.batch = spareMatches.Grow(outgrown, n)
		spareMatches.Release(outgrown)
	}
	if len(s.batch) == 0 {
		return s.batch[:n]
	}
	s.merged = slices.Grow(s.merged[:0], n)
	return s.merged[:n]
}

// addMatches merges ordered matches, which were written in matchBuffer's space, into the batch.
func (s *Scanner) addMatches(matches []rle.Match) {
	if len(s.batch) == 0 && len(matches) > 0 {
		s.batch = matches
	} else {
		s.batch = mergeInto(s.batch, matches)
	}
}

// trim lets go of the buffers that a drained scanner has no use for.
func (s *Scanner) trim() {
	if s.batchAt == len(s.batch) {
		s.batch, s.batchAt = spareMatches.Release(s.batch), 0
	} else if rle.Oversized(s.batch[s.batchAt:], s.batch) {
		s.batch, s.batchAt = slices.Clone(s.batch[s.batchAt:]), 0
	}
	if c := &s.chain; rle.Oversized(c.series[c.head:], c.series) {
		c.series, c.head, c.decided = slices.Clone(c.series[c.head:]), 0, c.decided-c.head
	}
	for _, finder := range s.finders {
		finder.trim()
	}
}

// mergeInto is rle.MergeHits for matches. One generic function for both is slower, since it must call the
// comparison.
func mergeInto(into, from []rle.Match) []rle.Match {
	i, j := len(into)-1, len(from)-1
	into = append(into, from...)
	for ; j >= 0 && i >= 0; j-- {
		for ; i >= 0 && rle.Precedes(from[j], into[i]); i-- {
			into[i+j+1] = into[i]
		}
		into[i+j+1] = from[j]
	}
	copy(into, from[:j+1])
	return into
}
