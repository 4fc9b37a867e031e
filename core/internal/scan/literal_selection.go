package scan

import (
	"github.com/rlematch/rlematch/core/internal/automaton"
	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// Of the literals that end in one run, a kind that selects can take only one.
// Where listing them all floods, the automaton takes over and picks that one.

// weighHits starts a turn of picking if a batch of so many runs had too many hits.
func (s *literalFinder) weighHits(hits, runs, reached int) {
	tuning := &s.program.tuning
	// Beside other engines a pick needs a batch of its own, which costs more.
	perRun := tuning.CreditPerRun / 4 << rle.Bit(len(s.finders) > 1)
	if s.surplus = max(s.surplus+hits-perRun*runs, 0); s.surplus > tuning.CreditCap/64 {
		s.surplus = 0
		s.picking.begin(s.window.Dropped+reached, 4*tuning.LeastStay, 0)
	}
}

// pick is find for the winners alone.
func (s *literalFinder) pick(from, to int) int {
	// What other engines find changes who wins next.
	if len(s.finders) > 1 {
		s.pickIn(from)
		return from + 1
	}
	for run := from; run < to; run++ {
		if s.pickIn(run); len(s.hits) > 0 {
			s.take(s.match(s.hits[0]))
			s.hits = s.hits[:0]
		}
	}
	s.work += 4 * (to - from)
	return to
}

// pickIn appends the hit that can win in a run, if there is one.
func (s *literalFinder) pickIn(run int) {
	c, a, class := &s.chain, s.automaton, s.classify(run)
	state, runStart := s.liveBefore(run), s.window.Start(run)
	if run < s.window.N-1 {
		s.live = walker{a.Step(state, class), s.window.Dropped + run + 1}
	}
again:
	for rank := range a.Best(state, class, s.kind == matcher.Earliest) {
		s.work++
		hit := rle.NewHit(run, rank)
		m := s.match(hit)
		if m.Start >= c.end() || s.kind != matcher.Earliest && c.admits(m.Pattern, m.Start, m.End-m.Start) {
			s.hits = append(s.hits, hit)
			return
		}
		next := c.nextStart(m.Start + 1)
		if next >= runStart {
			return
		}
		// The way to the next start leads along the hits or along the prefixes, and either may be long.
		for range prefixesPerHit {
			if a.Runs(state) == 0 {
				return
			}
			if letter := s.firstLetterFrom(next, run-a.Runs(state), state.First()); letter != 0 {
				state = state.From(letter)
				goto again
			}
			state = a.Shorter(state)
		}
	}
}

const prefixesPerHit = 8

// liveBefore is the state before a run, less the longest prefixes that start inside a match of the chain.
func (s *literalFinder) liveBefore(run int) automaton.State {
	a, state := s.automaton, s.stateBefore(&s.live, run)
	for ; a.Runs(state) > 0; state = a.Shorter(state) {
		first := run - a.Runs(state)
		if letter := s.firstLetterFrom(s.window.Ends[first]-s.set.Alphabet.Lengths[state.First()], first, state.First()); letter != 0 {
			state = state.From(letter)
			break
		}
	}
	s.live.state = state
	return state
}

// firstLetterFrom is the longest letter, up to a limit, with which a match could
// fill the end of a run from a position on, or 0.
func (s *literalFinder) firstLetterFrom(position uint64, run int, limit uint32) uint32 {
	end, letters := s.window.Ends[run], s.set.Alphabet
	switch position = s.chain.nextStart(position); {
	case position >= end:
		return 0
	case letters.Lengths[limit] <= end-position:
		return limit
	}
	return letters.Classify(s.window.Symbols[run], end-position).Letter
}

func (s *literalFinder) findThreat(first *threat, meter *pace.Meter) {
	a, w, open := s.automaton, &s.window, s.window.N-1
	class, lengths := s.classify(open), s.set.Alphabet.Lengths
	for state := s.liveBefore(open); a.Runs(state) > 0; state = a.Shorter(state) {
		meter.Step(1)
		run, before := open-a.Runs(state), min(first.start, s.chain.end())
		if w.Start(run) >= before {
			return
		}
		limit := s.firstLetterFrom(w.Start(run), run, state.First())
		if limit == 0 {
			continue
		}
		for unfinished := a.Unfinished(state, class); limit != 0; {
			rank, ok, work := a.Foremost(unfinished, limit)
			if meter.Step(1 + work); !ok {
				break
			}
			letters, record := s.set.At(rank), s.set.Records[rank]
			start := w.Ends[run] - lengths[letters[0]]
			if start >= before {
				return
			}
			if s.chain.admits(int(record.Index), start, record.Length) {
				*first = threat{start, w.Start(open) + lengths[letters[open-run]]}
				return
			}
			limit = s.firstLetterFrom(start+1, run, limit)
		}
	}
}
