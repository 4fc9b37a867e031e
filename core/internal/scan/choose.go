package scan

import (
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/sieve"
)

// Literals of up to shortRuns have too little inside to fingerprint well.
// From manyShort of them on, they match so often that the sieve's fixed cost pays.
const shortRuns, manyShort = 3, 8

// chooseEngines gives each sort of pattern its engine. Every such choice is made here.
func (p *Program) chooseEngines(source *Source, deterministic bool, meter *pace.Meter) {
	tuning := &p.tuning

	// A literal of one run can match at every position, so its matches are worked out and not found.
	if len(source.singles) > 0 {
		p.engines, p.floods = append(p.engines, newSingleEngine(source, p.kind, meter)), true
	}

	if source.ranges.Len() > 0 {
		e := newRangeEngine(source, p.kind, meter)
		if sieve.Takes(&e.patterns) && !tuning.EnvelopesOnly {
			e.useSieve(meter) // it costs the same on any text, but has room for only a few short patterns
		} else {
			e.useEnvelopes(meter)
		}
		p.engines, p.maxRuns, p.wholeRuns = append(p.engines, e), e.longest(), true
	}

	// Other literals always get the automaton, which is never slow, and usually a fast path in front of it.
	// They come last, since the automaton cannot go back to where a later engine stops.
	if len(source.literalIndexes) > 0 {
		e, ranks := newLiteralEngine(source, p.kind, meter)
		withUpTo, sieved := e.countByRuns(ranks), 0 // the sieve takes the patterns of up to so many runs
		switch {
		case tuning.Engine == AutomatonOnly:
			ranks = nil
		case deterministic && withUpTo[sieve.MaxRuns] == len(ranks) && len(ranks) <= sieve.MaxPatterns:
			sieved = sieve.MaxRuns // the sieve does not hash
		case deterministic:
			ranks = nil // fingerprints do
		case tuning.Engine == SieveFirst || tuning.Engine == Automatic && withUpTo[shortRuns] >= manyShort:
			for sieved = sieve.CheapRuns; withUpTo[sieved] > sieve.MaxPatterns; {
				sieved--
			}
		}
		e.addFastPath(ranks, sieved, !tuning.Unpacked, meter)
		// Only very many tiny patterns that share no symbols outgrow the bound on memory.
		if e.bytes() > BytesPerRun*len(source.literalRuns)+FixedBytes && tuning.Engine == Automatic {
			*e = literalEngine{set: e.set, automaton: e.automaton}
		}
		p.engines, p.maxRuns, p.packing = append(p.engines, e), max(p.maxRuns, e.set.MaxRuns), e.packing
	}
}
