// Package scan puts the engines together. A Program picks engines for a list
// of patterns. A Scanner runs them over a text a block at a time, merges what
// they find, and selects from it according to the kind of match.
package scan

import (
	"iter"

	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/text"
)

// Kind says which matches are reported. Saved files hold these numbers.
type Kind uint8

// The kinds, which the public package documents.
const (
	Overlapping Kind = iota
	Earliest
	LeftmostFirst
	LeftmostLongest
)

func (k Kind) leftmost() bool { return k >= LeftmostFirst }

// Engine names the way in which literals of several runs are found.
type Engine uint8

// All but Automatic are for tests and benchmarks.
const (
	Automatic Engine = iota
	AutomatonOnly
	FingerprintsFirst
	SieveFirst // for as many patterns as it takes
)

// Tuning holds the thresholds that tests lower to force the rare paths.
type Tuning struct {
	Engine Engine
	// EnvelopesOnly keeps range patterns from the sieve.
	EnvelopesOnly bool
	// Unpacked treats literals as too wide for words.
	Unpacked bool
	// CreditPerRun is the comparisons that each run of text pays for, and
	// CreditCap how many may be saved up, beyond two of the longest pattern.
	CreditPerRun, CreditCap int
	// LeastStay is the fewest runs that the automaton reads when it takes over.
	LeastStay int
	// MaxHits ends a batch, which keeps memory independent of the matches.
	MaxHits int
}

// DefaultTuning makes the credit for a run cost about what the automaton does.
var DefaultTuning = Tuning{CreditPerRun: 32, CreditCap: 1 << 14, LeastStay: 64, MaxHits: 1 << 12}

const (
	// BytesPerRun bounds the memory for literals, beyond FixedBytes.
	BytesPerRun = 96
	// FixedBytes is the allowance for tables that small dictionaries need too.
	FixedBytes = 256 << 10
)

// Program is a compiled dictionary. It is immutable.
type Program struct {
	Kind     Kind
	Patterns int
	MaxRuns  int // of any pattern; at least 1
	tuning   Tuning

	engines []engine
	packing text.Packing
	// Whether the end of a run can be the end of a match that was not there before.
	wholeRuns bool
	// One of the engines, or nil. Stretches mean something only to it.
	singles *singleEngine
}

// Compile builds a program. It leaves the source as it is.
func Compile(source *Source, kind Kind, deterministic bool, tuning Tuning, meter *pace.Meter) (_ *Program, err error) {
	defer pace.Catch(&err)
	p := &Program{Kind: kind, Patterns: source.Len(), MaxRuns: 1, tuning: tuning}
	if len(source.singles) > 0 {
		p.singles = newSingleEngine(source, kind, meter)
		p.engines = append(p.engines, p.singles)
	}
	if source.ranges.Len() > 0 {
		e := newRangeEngine(source, kind, &tuning, meter)
		p.engines, p.MaxRuns, p.wholeRuns = append(p.engines, e), e.longest(), true
	}
	// Literals come last: the automaton cannot go back to where a later search stops.
	if len(source.literalIndexes) > 0 {
		e := newLiteralEngine(source, kind, deterministic, &tuning, meter)
		p.engines, p.MaxRuns, p.packing = append(p.engines, e), max(p.MaxRuns, e.set.MaxRuns), e.packing
	}
	return p, nil
}

// Floods reports whether one run can have any number of matches.
func (p *Program) Floods() bool { return p.singles != nil }

// All yields the program's patterns in the order in which they were added.
// Each is valid until the next.
func (p *Program) All() iter.Seq[Pattern] {
	return func(yield func(Pattern) bool) {
		locations := make([]struct{ engine, place uint32 }, p.Patterns)
		for i, e := range p.engines {
			for index, place := range e.indexes() {
				locations[index].engine, locations[index].place = uint32(i), place
			}
		}
		var buffer Pattern
		for _, at := range locations {
			if !yield(p.engines[at.engine].pattern(at.place, &buffer)) {
				return
			}
		}
	}
}

// Bytes is the memory held.
func (p *Program) Bytes() (n int) {
	for _, e := range p.engines {
		n += e.bytes()
	}
	return n
}
