package scan

import (
	"github.com/rlematch/rlematch/core/internal/automaton"
	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// Of the literals that end in one run, a kind that selects can take only one. Where there are too many to list
// them all, the automaton takes over and picks just that one.

// countExcessHits takes note of a batch's hits and runs, and begins a picking takeover once the hits are too many.
func (f *literalFinder) countExcessHits(hits, runs, reached int) {
	tuning := &f.program.tuning
	// With other engines present, picking needs a batch for each run. That costs more, so twice the hits are put
	// up with.
	perRun := tuning.BudgetPerRun / 4 << rle.Bit(len(f.finders) > 1)
	if f.excessHits = max(f.excessHits+hits-perRun*runs, 0); f.excessHits > tuning.MaxBudget/64 {
		f.excessHits = 0
		f.picking.begin(f.window.Dropped+reached, 4*tuning.LeastTakeover, 0)
	}
}

// pick is find for only the hits that can be selected.
func (f *literalFinder) pick(from, to int) int {
	// The matches of other engines change which literal wins next, so go one run at a time.
	if len(f.finders) > 1 {
		f.pickIn(from)
		return from + 1
	}
	for run := from; run < to; run++ {
		f.pickIn(run)
		if len(f.hits) > 0 {
			f.take(f.match(f.hits[0]))
			f.hits = f.hits[:0]
		}
	}
	f.work += 4 * (to - from)
	return to
}

// pickIn appends the hit that can win in a run, if there is one.
func (f *literalFinder) pickIn(run int) {
	c, a, reduced := &f.chain, f.automaton, f.reduce(run)
	state, runStart := f.selectableStateBefore(run), f.window.Start(run)
	if run < f.window.N-1 {
		f.pickingCursor = automatonCursor{a.Step(state, reduced), f.window.Dropped + run + 1}
	}
again:
	for rank := range a.Best(state, reduced, f.kind == matcher.Earliest) {
		f.work++
		hit := rle.NewHit(run, rank)
		m := f.match(hit)
		if m.Start >= c.end() || f.kind != matcher.Earliest && c.admits(m.Pattern, m.Start, m.End-m.Start) {
			f.hits = append(f.hits, hit)
			return
		}
		next := c.nextStart(m.Start + 1)
		if next >= runStart {
			return
		}
		// This hit starts inside a match of the chain. One that starts late enough can be reached by trying the
		// next hits, or by going to shorter prefixes. Either way may be long, so the two alternate.
		for range prefixesPerHit {
			if a.PrefixRuns(state) == 0 {
				return
			}
			if letter := f.firstLetterFrom(next, run-a.PrefixRuns(state), state.First()); letter != 0 {
				state = state.WithFirst(letter)
				goto again
			}
			state = a.Shorter(state)
		}
	}
}

// prefixesPerHit is how many shorter prefixes pickIn tries for each hit that it rejects.
const prefixesPerHit = 8

// selectableStateBefore is the automaton's state before a run, cut back to the longest prefix that does not start
// inside a match of the chain.
func (f *literalFinder) selectableStateBefore(run int) automaton.State {
	a, state := f.automaton, f.stateBefore(&f.pickingCursor, run)
	for ; a.PrefixRuns(state) > 0; state = a.Shorter(state) {
		first := run - a.PrefixRuns(state)
		if letter := f.firstLetterFrom(f.window.Ends[first]-f.set.Alphabet.Lengths[state.First()], first, state.First()); letter != 0 {
			state = state.WithFirst(letter)
			break
		}
	}
	f.pickingCursor.state = state
	return state
}

// firstLetterFrom is the longest letter, up to limit, that a match could have as its first: one that ends with the
// run, and starts from position on where the chain allows. It is 0 if there is none.
func (f *literalFinder) firstLetterFrom(position uint64, run int, limit uint32) uint32 {
	end, letters := f.window.Ends[run], f.set.Alphabet
	switch position = f.chain.nextStart(position); {
	case position >= end:
		return 0
	case letters.Lengths[limit] <= end-position:
		return limit
	}
	return letters.Reduce(f.window.Symbols[run], end-position).Letter
}

// findPartialMatch tries the prefixes that end before the open run, longest first, and for each the patterns that
// could go on from it, earliest start first.
func (f *literalFinder) findPartialMatch(first *partialMatch, meter *pace.Meter) {
	a, w, open := f.automaton, &f.window, f.window.N-1
	reduced, lengths := f.reduce(open), f.set.Alphabet.Lengths
	for state := f.selectableStateBefore(open); a.PrefixRuns(state) > 0; state = a.Shorter(state) {
		meter.Step(1)
		run, before := open-a.PrefixRuns(state), min(first.start, f.chain.end())
		if w.Start(run) >= before {
			return
		}
		limit := f.firstLetterFrom(w.Start(run), run, state.First())
		if limit == 0 {
			continue
		}
		for unfinished := a.Unfinished(state, reduced); limit != 0; {
			rank, ok, work := a.BestUnfinished(unfinished, limit)
			meter.Step(1 + work)
			if !ok {
				break
			}
			letters, record := f.set.At(rank), f.set.Records[rank]
			start := w.Ends[run] - lengths[letters[0]]
			if start >= before {
				return
			}
			if f.chain.admits(int(record.Index), start, record.Length) {
				*first = partialMatch{start, w.Start(open) + lengths[letters[open-run]]}
				return
			}
			limit = f.firstLetterFrom(start+1, run, limit)
		}
	}
}
