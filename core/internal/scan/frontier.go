package scan

import (
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/sieve"
)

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
	held      Span
	openStart uint64
	until     uint64
}

// settleAtFrontier reports whether it made any match firm.
func (s *Scanner) settleAtFrontier(meter *pace.Meter) (settled bool, err error) {
	defer pace.Catch(&err)
	c, w, open := &s.chain, &s.window, s.window.N-1
	held := c.spans[c.firm]
	if s.witness.held == held && s.witness.openStart == w.Start(open) && w.End() < s.witness.until {
		return false, nil
	}
	first := threat{start: s.threatInOpenRun()}
	if s.program.literals != nil {
		s.findLiteralThreat(&first, meter)
	}
	if s.program.rangeSieve != nil {
		s.findRangeThreat(&first, meter)
	}
	if first.start <= held.Start {
		s.witness = witness{held, w.Start(open), first.until}
		return false, nil
	}
	c.settle(first.start)
	return true, nil
}

// threatInOpenRun is the first start of a one-run match that a literal
// starting in the same run could displace.
func (s *Scanner) threatInOpenRun() uint64 {
	c, w := &s.chain, &s.window
	end, open, first := w.End(), w.N-1, w.End()
	for i := len(c.spans) - 1; i >= c.firm && c.spans[i].Start >= w.Start(open); i-- {
		span := c.spans[i]
		rung, _ := s.program.ladder.Best(s.program.singles.Symbols.Rank(w.Symbols[open]), span.Length)
		if unsafe := end - min(rung.Reach, end); span.End()-span.Length >= unsafe {
			first = max(span.Start, unsafe)
		}
	}
	return first
}

// consider makes a possible match the first threat if it is one and starts earlier.
func (s *Scanner) consider(first *threat, t threat, pattern int, length uint64) {
	if t.start < min(first.start, s.chain.end()) {
		if _, _, ok := s.chain.place(pattern, t.start, length); ok {
			*first = t
		}
	}
}

func (s *Scanner) findLiteralThreat(first *threat, meter *pace.Meter) {
	p, c, w, open := s.program, &s.chain, &s.window, s.window.N-1
	class, lengths := s.classify(open), p.literals.Alphabet.Lengths
	for prefix := range p.automaton.Prefixes(s.stateBefore(&s.literals.frontier, open)) {
		run := open - prefix.Runs
		if w.Start(run) >= min(first.start, c.end()) {
			return
		}
		if w.Ends[run] <= c.floor {
			s.literals.frontier.state = p.automaton.Without(prefix)
			continue
		}
		for rank := range p.automaton.Unfinished(prefix, class) {
			meter.Step(1)
			letters, record := p.literals.At(rank), p.literals.Records[rank]
			t := threat{w.Ends[run] - lengths[letters[0]], w.Start(open) + lengths[letters[prefix.Runs]]}
			if s.consider(first, t, int(record.Index), record.Length); first.start <= c.spans[c.firm].Start {
				return
			}
		}
	}
}

func (s *Scanner) findRangeThreat(first *threat, meter *pace.Meter) {
	p, c, w, open := s.program, &s.chain, &s.window, s.window.N-1
	for run := max(open-len(p.ranges.At(0))+1, 0); run <= open && w.Start(run) < min(first.start, c.end()); run++ {
		start, closed := w.Start(run), open-run
		if _, _, ok := c.place(-1, start, rle.Unbounded); !ok || w.Lengths[run] == 0 {
			continue
		}
		for rank := uint32(0); int(rank) < p.ranges.Len() && len(p.ranges.At(rank)) > closed; rank++ {
			meter.Step(1 + closed)
			bounds := p.ranges.At(rank)
			last := bounds[closed]
			last.Min = 1 // the open run can still reach the minimum
			if !last.Accepts(w.Symbols[open], w.Lengths[open]) || sieve.Agreeing(bounds[:closed], w, run) < closed {
				continue
			}
			if next := bounds[closed+1:]; len(next) > 0 && !next[0].Any && next[0].Symbol == w.Symbols[open] {
				continue // that would be the open run going on
			}
			length := uint64(rle.Unbounded)
			if len(bounds) == closed+1 && w.Lengths[open] == last.Max {
				length = w.End() - start
			}
			t := threat{start, w.Start(open) + min(last.Max, rle.MaxLength)}
			if s.consider(first, t, int(p.rangeIndexes[rank]), length); first.start == start {
				return
			}
		}
	}
}
