// Package scan is the matcher for patterns. A Program has an engine for each
// sort of pattern. A Scanner runs them over a text a block at a time, merges what
// they find, and selects from it according to the kind of match.
package scan

import (
	"sync"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
	"github.com/rlematch/rlematch/core/internal/wire"
)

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

// Options say how patterns are compiled.
type Options struct {
	Kind          matcher.Kind
	Deterministic bool
	Tuning        Tuning
}

// Program is the matcher for patterns.
type Program struct {
	kind     matcher.Kind
	patterns int
	maxRuns  int // of any pattern; at least 1
	tuning   Tuning

	engines []engine
	packing text.Packing
	// Whether the end of a run can be the end of a match that was not there before.
	wholeRuns bool
	floods    bool // see matcher.Facts

	scanners sync.Pool
}

// Compile builds a program. It leaves the source as it is.
func Compile(source *Source, options Options, meter *pace.Meter) (_ *Program, err error) {
	defer pace.Catch(&err)
	p := &Program{kind: options.Kind, patterns: source.Len(), maxRuns: 1, tuning: options.Tuning}
	p.chooseEngines(source, options.Deterministic, meter)
	return p, nil
}

// Facts describe the program.
func (p *Program) Facts() matcher.Facts {
	facts := matcher.Facts{Patterns: p.patterns, Kind: p.kind, MaxRuns: p.maxRuns, Format: wire.WithPatterns, ManyPerRun: p.floods}
	for _, e := range p.engines {
		facts.Bytes += e.bytes()
	}
	return facts
}

// Save writes a count, and then the patterns in the order in which they were added.
func (p *Program) Save(w *wire.Writer) {
	locations := make([]struct{ engine, place uint32 }, p.patterns)
	for i, e := range p.engines {
		for index, place := range e.indexes() {
			locations[index].engine, locations[index].place = uint32(i), place
		}
	}
	w.Number(uint64(p.patterns))
	var buffer Pattern
	for _, at := range locations {
		pattern := p.engines[at.engine].pattern(at.place, &buffer)
		w.Flag(pattern.Range != nil)
		if pattern.Range == nil {
			w.Runs(pattern.Literal)
			continue
		}
		w.Number(uint64(len(pattern.Range)))
		for _, run := range pattern.Range {
			w.Flag(run.Any)
			w.Number(run.Symbol)
			w.Number(run.Min)
			w.Number(run.Max + 1) // so Unbounded is 0
		}
	}
}

// ReadPattern reads one of the patterns that Save wrote, unchecked. It reuses the buffer's arrays.
func ReadPattern(r *wire.Reader, buffer *Pattern) Pattern {
	if !r.Flag() {
		buffer.Literal = r.Runs(buffer.Literal[:0])
		return Pattern{Literal: buffer.Literal}
	}
	buffer.Range = buffer.Range[:0]
	for range r.Count(4) {
		buffer.Range = append(buffer.Range, rle.RangeRun{Any: r.Flag(), Symbol: r.Number(), Min: r.Number(), Max: r.Number() - 1})
	}
	return Pattern{Range: buffer.Range}
}
