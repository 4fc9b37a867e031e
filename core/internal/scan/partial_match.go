package scan

import "github.com/rlematch/rlematch/core/internal/pace"

// When a stream of a leftmost kind runs out of input, its latest matches may still lose to a pattern that has
// begun and not yet ended. This file finds the first such partial match, so that all matches before it can be
// handed over at once.

// partialMatch is a pattern that agrees with the text up to the end of the input, and would change the chain if it
// were completed.
type partialMatch struct {
	start uint64
	until uint64 // it stays possible at least while the open run ends before this position
}

// waitReason remembers why no match could be decided. So a run that is fed a symbol at a time is not examined
// again for each.
type waitReason struct {
	held      Series // the first undecided one
	openStart uint64 // where the open run started
	until     uint64 // of the partial match that held it back
}

// decideAtEndOfInput decides the matches that start before every partial match, and reports whether there were
// any.
func (s *Scanner) decideAtEndOfInput(meter *pace.Meter) (decided bool, err error) {
	defer pace.Catch(&err)
	c, w, open := &s.chain, &s.window, s.window.N-1
	held := c.series[c.decided]
	if s.waitReason.held == held && s.waitReason.openStart == w.Start(open) && w.End() < s.waitReason.until {
		return false, nil
	}
	first := &s.firstPartial
	*first = partialMatch{start: w.End()}
	for _, finder := range s.finders {
		finder.findPartialMatch(first, meter)
	}
	if first.start <= held.Start {
		s.waitReason = waitReason{held, w.Start(open), first.until}
		return false, nil
	}
	c.decideBefore(first.start)
	return true, nil
}
