package scan

import (
	"slices"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// reporter turns what the finders have found into the matches that the kind
// reports. Most matches are listed in the scanner's batch, and batchReporter
// serves those. A finder whose matches are too many to list brings a reporter of its own.
type reporter interface {
	// hasUnlisted reports whether the latest runs have matches outside the batch.
	hasUnlisted() bool
	// mostUnlisted bounds those of so many symbols of text.
	mostUnlisted(symbols uint64) float64
	// applyKind drops or selects from the latest findings. What a kind selects goes into the chain.
	applyKind()

	// These serve the kind Overlapping, and do what Scanner's ReadFound, Leap and Count say.
	readOverlapping(out []rle.Match) int
	leapOverlapping() uint64
	countOverlapping(counts []uint64, meter *pace.Meter) error
}

type batchReporter struct{ *Scanner }

func (batchReporter) hasUnlisted() bool           { return false }
func (batchReporter) mostUnlisted(uint64) float64 { return 0 }
func (batchReporter) leapOverlapping() uint64     { return 0 }

func (s batchReporter) applyKind() {
	switch s.kind {
	case matcher.Overlapping:
		// Only a scanner that was resumed finds what it must not hand over.
		for s.batchAt < len(s.batch) && !rle.Precedes(s.last, s.batch[s.batchAt]) {
			s.batchAt++
		}
	case matcher.Earliest:
		for s.takeEarliest(rle.Match{End: rle.Unbounded}) {
		}
	default:
		for _, m := range s.batch[s.batchAt:] {
			s.chain.offer(m)
		}
		s.batchAt = len(s.batch)
		s.chain.decideBefore(s.Horizon())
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

func countEach(counts []uint64, matches []rle.Match) {
	for i := range matches {
		counts[matches[i].Pattern]++
	}
}

// take selects a match that is known to win over all so far, and need not wait.
func (s *Scanner) take(m rle.Match) {
	if s.kind == matcher.Earliest {
		s.chain.addDecided(Series{m.Pattern, m.Start, m.End - m.Start, 1})
	} else {
		s.chain.offer(m)
	}
}

// takeEarliest takes the batch's next match that overlaps nothing taken, if it
// comes before limit and need not wait. Nothing later can undo what ends first.
func (s *Scanner) takeEarliest(limit rle.Match) bool {
	batch, floor, at := s.batch, s.chain.floor, s.batchAt
	for at < len(batch) && batch[at].Start < floor {
		at++
	}
	s.batchAt = at
	if at == len(batch) || !rle.Precedes(batch[at], limit) || s.mustWait(batch[at], floor) {
		return false
	}
	s.take(batch[at])
	return true
}

// atOpenEnd reports whether a match ends where the open run did when the batch was loaded.
func (s *Scanner) atOpenEnd(m rle.Match) bool {
	return s.seen > 0 && s.program.wholeRuns && m.End == s.window.Start(s.next)+s.seen
}

// mustWait reports whether a match that starts at floor or later may yet come before m.
// That takes a range pattern, which is known to end in the open run only once that ends.
func (s *Scanner) mustWait(m rle.Match, floor uint64) bool {
	if !s.atOpenEnd(m) {
		return false
	}
	if w := &s.window; s.next < w.N-1 || w.End() > m.End {
		return true // the next batch will tell
	}
	return slices.ContainsFunc(s.finders, func(f finder) bool { return f.mayPrecede(m, floor) })
}
