// Package scan puts the engines together. A Program picks engines for a list
// of patterns. A Scanner runs them over a text a block at a time, merges what
// they find, and selects from it according to the kind of match.
package scan

import (
	"github.com/rlematch/rlematch/core/internal/automaton"
	"github.com/rlematch/rlematch/core/internal/fingerprint"
	"github.com/rlematch/rlematch/core/internal/literal"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/sieve"
	"github.com/rlematch/rlematch/core/internal/single"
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

	// Patterns of up to briefRuns have too little inside to fingerprint well.
	// From sieveWorthy of them on, they flood, and the sieve's fixed cost pays.
	briefRuns, sieveWorthy = 3, 8
	// The sieve looks at this many runs for the price of one, and at most at sieveRuns.
	cheapSieveRuns, sieveRuns = 4, 8
)

// Program is a compiled dictionary. It is immutable.
type Program struct {
	Kind     Kind
	Patterns int
	MaxRuns  int // of any pattern; at least 1
	tuning   Tuning

	literals  *literal.Set
	automaton *automaton.Automaton
	prints    *fingerprint.Engine
	brief     *sieve.Engine

	singles *single.Set
	ladder  *single.Ladder

	ranges       sieve.Patterns // by rank: most runs first, then by index
	rangeIndexes []uint32
	rangeSieve   *sieve.Engine
}

// Compile builds a program. It leaves the source as it is.
func Compile(source *Source, kind Kind, deterministic bool, tuning Tuning, meter *pace.Meter) (p *Program, err error) {
	defer pace.Catch(&err)
	built := &Program{Kind: kind, Patterns: source.Len(), MaxRuns: 1, tuning: tuning}
	if len(source.literalIndexes) > 0 {
		built.compileLiterals(source, deterministic, meter)
	}
	if len(source.singles) > 0 {
		built.singles = single.New(source.singles, source.singleIndexes, meter)
		if kind.leftmost() {
			built.ladder = built.singles.NewLadder(kind == LeftmostLongest, source.firstRuns, meter)
		}
		meter.Done += uint64(len(source.singles))
	}
	if source.ranges.Len() > 0 {
		built.compileRanges(source, meter)
	}
	return built, nil
}

func (p *Program) compileLiterals(source *Source, deterministic bool, meter *pace.Meter) {
	runs := len(source.literalRuns)
	p.literals = literal.New(source.literalRuns, source.literalOffsets, source.literalIndexes, meter)
	p.MaxRuns = p.literals.MaxRuns
	meter.Done = uint64(runs / 3)
	p.automaton = automaton.New(p.literals, p.Kind.leftmost(), meter)
	meter.Done = uint64(runs - runs/6)

	brief, others := p.shareOut(deterministic)
	if len(brief) > 0 {
		p.brief = sieve.New(p.asRanges(brief), brief, meter)
	}
	if len(others) > 0 {
		p.prints = fingerprint.New(p.literals, others, meter)
	}
	// Only tiny patterns that share no symbols get here; the automaton is enough for them.
	if p.Bytes() > BytesPerRun*runs+FixedBytes && p.tuning.Engine == Automatic {
		p.brief, p.prints = nil, nil
	}
	meter.Done = uint64(runs)
}

// shareOut says which ranks go to the sieve and which to fingerprints. If it
// gives none to either, the automaton works alone.
func (p *Program) shareOut(deterministic bool) (brief, others []uint32) {
	all := radix.Identity(p.literals.Len())
	var upTo [sieveRuns + 1]int
	for _, rank := range all {
		for runs := len(p.literals.At(rank)); runs <= sieveRuns; runs++ {
			upTo[runs]++
		}
	}
	limit := 0
	switch engine := p.tuning.Engine; {
	case engine == AutomatonOnly:
		return nil, nil
	case deterministic && upTo[sieveRuns] == len(all) && len(all) <= sieve.VectorPatterns:
		return all, nil
	case deterministic:
		return nil, nil
	case engine == SieveFirst:
		limit = cheapSieveRuns
	case engine == Automatic && upTo[briefRuns] >= sieveWorthy:
		for limit = cheapSieveRuns; upTo[limit] > sieve.VectorPatterns; {
			limit--
		}
	}
	for _, rank := range all {
		if len(p.literals.At(rank)) <= limit {
			brief = append(brief, rank)
		} else {
			others = append(others, rank)
		}
	}
	return brief, others
}

// asRanges restates literals as bounds on the runs that they end in.
func (p *Program) asRanges(ranks []uint32) sieve.Patterns {
	var patterns sieve.Patterns
	for _, rank := range ranks {
		var bounds []rle.RangeRun
		for _, run := range p.literals.AppendRuns(nil, rank) {
			bounds = append(bounds, rle.RangeRun{Symbol: run.Symbol, Min: run.Length, Max: run.Length})
		}
		bounds[0].Max, bounds[len(bounds)-1].Max = rle.Unbounded, rle.Unbounded
		patterns.Add(bounds)
	}
	return patterns
}

func (p *Program) compileRanges(source *Source, meter *pace.Meter) {
	ranked := radix.Identity(source.ranges.Len())
	sorter := radix.Sorter{Meter: meter}
	sorter.By(ranked, func(i uint32) uint64 { return ^uint64(len(source.ranges.At(i))) })
	p.ranges.Runs = make([]rle.RangeRun, 0, len(source.ranges.Runs))
	p.rangeIndexes = make([]uint32, len(ranked))
	for rank, i := range ranked {
		meter.Step(len(source.ranges.At(i)))
		p.ranges.Add(source.ranges.At(i))
		p.rangeIndexes[rank] = source.rangeIndexes[i]
	}
	p.MaxRuns = max(p.MaxRuns, len(p.ranges.At(0)))
	p.rangeSieve = sieve.New(p.ranges, radix.Identity(len(ranked)), meter)
}

// Bytes is the memory held.
func (p *Program) Bytes() int {
	n := p.ranges.Bytes() + rle.Bytes(p.rangeIndexes)
	if p.literals != nil {
		n += p.literals.Bytes() + p.automaton.Bytes()
	}
	if p.prints != nil {
		n += p.prints.Bytes()
	}
	if p.brief != nil {
		n += p.brief.Bytes()
	}
	if p.singles != nil {
		n += p.singles.Bytes()
	}
	if p.ladder != nil {
		n += p.ladder.Bytes()
	}
	if p.rangeSieve != nil {
		n += p.rangeSieve.Bytes()
	}
	return n
}
