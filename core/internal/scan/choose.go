package scan

import (
	"github.com/rlematch/rlematch/core/internal/envelope"
	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/sieve"
)

// Literals of up to shortRuns runs have too few inner runs to fingerprint well. Once there are manyShort of them,
// they match so often that the sieve's fixed cost pays.
const shortRuns, manyShort = 3, 8

// chooseEngines gives each sort of pattern its engine. Every such choice is made here.
func (p *Program) chooseEngines(source *Source, deterministic bool, meter *pace.Meter) {
	tuning := &p.tuning

	// A literal of one run matches at every position of a long run, so its matches are computed rather than
	// searched for.
	if len(source.singles) > 0 {
		p.engines, p.manyPerRun = append(p.engines, newSingleEngine(source, p.kind, meter)), true
	}

	if source.ranges.Len() > 0 {
		e, selects := newRangeEngine(source, p.kind, meter), p.kind != matcher.Overlapping
		if sieve.Takes(&e.patterns) && tuning.Ranges == 0 {
			e.useSieve(selects, meter) // it costs the same on any text, but has room for only a few short patterns
		} else {
			e.useEnvelopes(envelope.Options{Hashing: !deterministic, FirstWillDo: selects, Force: tuning.Ranges}, meter)
		}
		p.engines, p.maxRuns, p.hasRanges = append(p.engines, e), e.longest(), true
	}

	// Other literals always get the automaton, which is never slow, and usually a fast path in front of it. This
	// engine must come last: any engine may end a batch early, and the automaton cannot step back to where a later
	// one ended it.
	if len(source.literalIndexes) > 0 {
		e, ranks := newLiteralEngine(source, p.kind, meter)
		withUpTo, sieved := e.countByRuns(ranks), 0 // the sieve takes the patterns of up to so many runs
		switch {
		case tuning.Strategy == AutomatonOnly:
			ranks = nil
		case deterministic && withUpTo[sieve.MaxRuns] == len(ranks) && len(ranks) <= sieve.MaxPatterns:
			sieved = sieve.MaxRuns // all fit in the sieve, which does not hash
		case deterministic:
			ranks = nil // no fast path, since fingerprints are random hashes
		case tuning.Strategy == SieveFirst || tuning.Strategy == Automatic && withUpTo[shortRuns] >= manyShort:
			for sieved = sieve.CheapRuns; withUpTo[sieved] > sieve.MaxPatterns; {
				sieved--
			}
		}
		e.addFastPath(ranks, sieved, !tuning.Unpacked, meter)
		// Drop the fast path if it breaks the bound on memory. Only very many tiny patterns that share no symbols
		// do that.
		if e.bytes() > BytesPerRun*len(source.literalRuns)+FixedBytes && tuning.Strategy == Automatic {
			*e = literalEngine{set: e.set, automaton: e.automaton}
		}
		p.engines, p.maxRuns, p.packing = append(p.engines, e), max(p.maxRuns, e.set.MaxRuns), e.packing
	}
}
