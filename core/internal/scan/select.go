package scan

import (
	"slices"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/summary"
)

// reporter turns what the finders have found into the matches that the kind reports. Most matches are listed in
// the scanner's batch, and batchReporter serves those. The matches of one-run literals are too many to list, so
// singleFinder is a reporter too, and replaces it.
type reporter interface {
	// hasUnlisted reports whether the latest runs have matches that are not listed in the batch.
	hasUnlisted() bool
	// mostUnlisted is an upper bound on such matches in so many symbols of text.
	mostUnlisted(symbols uint64) float64
	// applyKind processes a new batch. A kind that selects moves its choice into the chain. Overlapping only skips
	// what has been handed over already.
	applyKind()

	// These implement Scanner's ReadFound, DropCountable, Count and Summarize for the kind Overlapping.
	readOverlapping(out []rle.Match) int
	dropOverlapping() uint64
	countOverlapping(counts []uint64, meter *pace.Meter) error
	summarizeOverlapping(table *summary.Table, text int, meter *pace.Meter) error
}

type batchReporter struct{ *Scanner }

func (batchReporter) hasUnlisted() bool           { return false }
func (batchReporter) mostUnlisted(uint64) float64 { return 0 }
func (batchReporter) dropOverlapping() uint64     { return 0 }

func (s batchReporter) applyKind() {
	switch s.kind {
	case matcher.Overlapping:
		// A scanner that was resumed finds matches up to s.last again.
		for s.batchAt < len(s.batch) && !rle.Precedes(s.last, s.batch[s.batchAt]) {
			s.batchAt++
		}
	case matcher.Earliest:
		for s.takeEarliest(rle.Match{End: rle.Unbounded}) {
		}
	default:
		s.offerBefore(rle.Match{End: rle.Unbounded})
		s.chain.decideBefore(s.EarliestFutureStart())
	}
}

func (s batchReporter) readOverlapping(out []rle.Match) int {
	next := s.batch[s.batchAt:min(len(s.batch), s.batchAt+len(out))]
	if len(next) > 0 && s.atOpenEnd(next[len(next)-1]) {
		if waiting := slices.IndexFunc(next, func(m rle.Match) bool { return s.mustWait(m, 0) }); waiting >= 0 {
			next = next[:waiting]
		}
	}
	s.batchAt += len(next)
	return copy(out, next)
}

func (s batchReporter) countOverlapping(counts []uint64, meter *pace.Meter) error {
	return s.eachBatch(meter, func(batch []rle.Match) { countEach(counts, batch) })
}

func (s batchReporter) summarizeOverlapping(table *summary.Table, text int, meter *pace.Meter) error {
	return s.eachBatch(meter, func(batch []rle.Match) { table.Add(text, batch) })
}

func countEach(counts []uint64, matches []rle.Match) {
	for i := range matches {
		counts[matches[i].Pattern]++
	}
}

// take adds a match to the chain. It must be known to win over all so far, and not have to wait.
func (s *Scanner) take(m rle.Match) {
	if s.kind == matcher.Earliest {
		s.chain.addDecided(Series{m.Pattern, m.Start, m.End - m.Start, 1})
	} else {
		s.chain.offer(m)
	}
}

// offerBefore offers the chain the batch's matches that come before limit.
func (s *Scanner) offerBefore(limit rle.Match) {
	batch, at := s.batch, s.batchAt
	for at < len(batch) && rle.Precedes(batch[at], limit) {
		if s.chain.offer(batch[at]) || s.runnersUp == nil || !s.replaceLoser(at, s.chain.nextStart(batch[at].Start+1)) {
			at++
		}
	}
	s.batchAt = at
}

// replaceLoser puts the runner-up to a match of the batch in its place, in order, and reports whether there is one.
func (s *Scanner) replaceLoser(at int, minStart uint64) bool {
	m, ok := s.runnersUp.runnerUp(s.batch[at], minStart)
	if !ok {
		return false
	}
	for ; at+1 < len(s.batch) && rle.Precedes(s.batch[at+1], m); at++ {
		s.batch[at] = s.batch[at+1]
	}
	s.batch[at] = m
	return true
}

// takeEarliest selects the batch's next match that overlaps nothing selected, if it comes before limit and need
// not wait, and reports whether it did. The match is decided at once, since nothing found later can end earlier.
func (s *Scanner) takeEarliest(limit rle.Match) bool {
	batch, minStart, at := s.batch, s.chain.decidedEnd, s.batchAt
	for at < len(batch) && batch[at].Start < minStart {
		if s.runnersUp == nil || !s.replaceLoser(at, minStart) {
			at++
		}
	}
	s.batchAt = at
	if at == len(batch) || !rle.Precedes(batch[at], limit) || s.mustWait(batch[at], minStart) {
		return false
	}
	s.take(batch[at])
	return true
}

// atOpenEnd reports whether a match ends where the open run did when the batch was loaded.
func (s *Scanner) atOpenEnd(m rle.Match) bool {
	return s.seenLength > 0 && s.program.hasRanges && m.End == s.window.Start(s.next)+s.seenLength
}

// mustWait reports whether m cannot be handed over yet, because a match that starts at minStart or later may still
// come before it. That happens only if m ends with the open run: a range pattern may end there too, but that is
// not known until the run closes.
func (s *Scanner) mustWait(m rle.Match, minStart uint64) bool {
	if !s.atOpenEnd(m) {
		return false
	}
	if w := &s.window; s.next < w.N-1 || w.End() > m.End {
		return true // the next batch will tell
	}
	return slices.ContainsFunc(s.finders, func(f finder) bool { return f.mayPrecede(m, minStart) })
}
