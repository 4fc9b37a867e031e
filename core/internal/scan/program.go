// Package scan is the matcher for patterns. A Program has an engine for each sort of pattern: literals of one run,
// other literals, and ranges. A Scanner runs the engines over a text a block at a time, merges what they find, and
// selects from it according to the kind of match.
//
// Words used throughout:
//   - A finder is an engine's part in one scanner. It has the state; the engine is immutable.
//   - A hit is a match as a finder first has it: the run in which it ends, and the pattern's rank.
//   - A pattern's index is its number in the dictionary, and its rank is its number within an engine.
//   - A batch is the matches that end in the runs that the finders were last given.
//   - The last run of a stream is open, since the next chunk may make it longer.
//   - A match is decided once no input still to come can precede or replace it.
//   - A kind selects if its matches may not overlap. The chain holds the matches selected so far.
//   - A scanner is drained when it has read all its input, and handed over every decided match.
package scan

import (
	"sync"

	"github.com/rlematch/rlematch/core/internal/envelope"
	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
	"github.com/rlematch/rlematch/core/internal/wire"
)

// Strategy names the way in which literals of several runs are found.
type Strategy uint8

// All but Automatic are for tests and benchmarks.
const (
	Automatic Strategy = iota
	AutomatonOnly
	FingerprintsFirst
	SieveFirst // the sieve gets as many patterns as it has room for
)

// Tuning holds the thresholds that tests lower to force the rare paths.
type Tuning struct {
	Strategy Strategy
	// Ranges, if set, keeps range patterns from the sieve, and says what holds them.
	Ranges envelope.Force
	// Unpacked treats literals as too wide for words.
	Unpacked bool
	// BudgetPerRun is how many comparisons of runs the fast path may make for each run of text. MaxBudget is how
	// many unused ones may be carried forward, beyond twice the longest pattern.
	BudgetPerRun, MaxBudget int
	// LeastTakeover is the fewest runs that the automaton reads when it takes over from the fast path.
	LeastTakeover int
	// MaxHits is about how many hits end a batch early. It keeps memory independent of the number of matches.
	MaxHits int
}

// DefaultTuning lets the fast path spend about as long on a run as the automaton would.
var DefaultTuning = Tuning{BudgetPerRun: 32, MaxBudget: 1 << 14, LeastTakeover: 64, MaxHits: 1 << 12}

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
	// Range patterns match whole runs, so that closing a run can complete a match.
	hasRanges  bool
	manyPerRun bool // see matcher.Facts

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
	facts := matcher.Facts{Patterns: p.patterns, Kind: p.kind, MaxRuns: p.maxRuns, Format: wire.WithPatterns, SnapshotFormat: wire.WithPatterns, ManyPerRun: p.manyPerRun}
	for _, e := range p.engines {
		facts.Bytes += e.bytes()
	}
	return facts
}

// Save writes a count, and then the patterns in the order in which they were added.
func (p *Program) Save(w *wire.Writer) {
	locations := make([]struct{ engine, rank uint32 }, p.patterns)
	for i, e := range p.engines {
		for index, rank := range e.indexes() {
			locations[index].engine, locations[index].rank = uint32(i), rank
		}
	}
	w.Number(uint64(p.patterns))
	var buffer Pattern
	for _, at := range locations {
		pattern := p.engines[at.engine].pattern(at.rank, &buffer)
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
