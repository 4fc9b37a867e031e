package scan

import "github.com/rlematch/rlematch/core/internal/pace"

// When a leftmost stream runs out of input, its latest matches may still lose
// to patterns that have begun and not ended. This file finds the first such
// threat, so that all before it is handed over at once.

// threat is a match that may yet happen and would change the chain.
type threat struct {
	start uint64
	until uint64 // it stands while the open run ends before this
}

// witness remembers why nothing could be settled, so that a run that is fed a
// symbol at a time is not examined afresh for each.
type witness struct {
	held      Series
	openStart uint64
	until     uint64
}

// settleAtFrontier reports whether it made any match decided.
func (s *Scanner) settleAtFrontier(meter *pace.Meter) (settled bool, err error) {
	defer pace.Catch(&err)
	c, w, open := &s.chain, &s.window, s.window.N-1
	held := c.series[c.decided]
	if s.witness.held == held && s.witness.openStart == w.Start(open) && w.End() < s.witness.until {
		return false, nil
	}
	first := &s.first
	*first = threat{start: w.End()}
	for _, finder := range s.finders {
		finder.findThreat(first, meter)
	}
	if first.start <= held.Start {
		s.witness = witness{held, w.Start(open), first.until}
		return false, nil
	}
	c.decideBefore(first.start)
	return true, nil
}
