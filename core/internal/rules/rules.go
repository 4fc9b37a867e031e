// Package rules is the matcher for rules. Its subpackages parse a rule (syntax),
// turn it into a graph (compiler), find the stretches of its classes in a block of
// text (classes), and follow all graphs through those (engine).
package rules

import (
	"maps"
	"math"
	"slices"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/compiler"
	"github.com/rlematch/rlematch/core/internal/rules/engine"
	"github.com/rlematch/rlematch/core/internal/scan"
	"github.com/rlematch/rlematch/core/internal/text"
	"github.com/rlematch/rlematch/core/internal/wire"
)

// Options are what the meaning of rules depends on.
type Options struct {
	Symbols []map[string]uint64 // of names; a later map overrides
	Unit    Unit
	// TimedOnly refuses amounts without a unit, since a symbol is merely the text's precision.
	TimedOnly bool
}

// Matcher is a compiled list of rules.
type Matcher struct {
	Sources []string
	Symbols map[string]uint64 // of the names that occur
	Unit    Unit
	Program *compiler.Program

	engine *engine.Engine
	// ranges has the rules that run as range patterns, or is nil. onlyRanges says that those are all.
	ranges     *scan.Program
	onlyRanges bool
}

// Compile builds a matcher. The scan options apply to rules that run as range patterns.
func Compile(rules []*compiler.Rule, options Options, forRanges scan.Options, meter *pace.Meter) (_ *Matcher, err error) {
	defer pace.Catch(&err)
	given := map[string]uint64{}
	for _, symbols := range options.Symbols {
		maps.Copy(given, symbols)
	}
	program, fault := compiler.Compile(rules, compiler.Options{Symbols: given, Unit: options.Unit.ratio(), TimedOnly: options.TimedOnly}, meter)
	if fault != nil {
		return nil, fault.Err()
	}
	m := &Matcher{Symbols: map[string]uint64{}, Unit: options.Unit, Program: program}
	for _, rule := range rules {
		m.Sources = append(m.Sources, rule.Source)
		names, _ := rule.Values()
		for _, name := range names {
			if symbol, known := given[name]; known {
				m.Symbols[name] = symbol
			}
		}
	}
	return m, m.chooseEngines(forRanges, meter)
}

// LeastSequenceSteps is the fewest steps, in all fixed sequences together, for which range patterns pay. Tests change it.
var LeastSequenceSteps = 128

// chooseEngines says how each rule runs.
func (m *Matcher) chooseEngines(forRanges scan.Options, meter *pace.Meter) (err error) {
	// The engine's units take any rule. They share only beginnings that are exactly equal, though, and
	// thousands of codes with tolerances have none. Range patterns index those by all their steps at once.
	sequences := engine.FindSequences(m.Program)
	var source scan.Source
	for _, pattern := range sequences.Patterns {
		source.AddRange(pattern)
	}
	if source.Runs() < LeastSequenceSteps || source.Len() == 0 || m.Program.Unusable != nil {
		m.engine = engine.New(m.Program, nil, meter)
		return nil
	}
	if m.ranges, err = scan.Compile(&source, forRanges, meter); err != nil {
		return err
	}
	sequences.Patterns, sequences.Ranges = nil, m.ranges
	m.engine = engine.New(m.Program, sequences, meter)
	// With no other rule, range patterns can read a whole text of integers themselves, and threads can share it.
	m.onlyRanges = source.Len() == len(m.Sources)
	return nil
}

// NewSearch returns a search of a whole text.
func (m *Matcher) NewSearch(t *text.Text) (matcher.Search, error) {
	switch {
	case m.Program.Unusable != nil:
		return nil, m.Program.Unusable.Err()
	case m.onlyRanges && !t.HasFloats():
		return m.ranges.NewSearch(t)
	}
	return m.engine.NewSearch(t), nil
}

// NewStream returns a stream at the start of a text.
func (m *Matcher) NewStream() matcher.Stream { return m.engine.NewStream() }

// Facts describe the matcher.
func (m *Matcher) Facts() matcher.Facts {
	bytes := m.Program.Bytes() + m.engine.Bytes() + rle.Bytes(m.Sources)
	for _, source := range m.Sources {
		bytes += len(source)
	}
	if m.ranges != nil {
		bytes += m.ranges.Facts().Bytes
	}
	return matcher.Facts{Patterns: len(m.Sources), MaxRuns: math.MaxInt, Bytes: bytes, Format: wire.WithRules, SnapshotFormat: wire.WithSharedGaps}
}

// Save writes the options that ReadOptions reads, and then a count and the rules.
func (m *Matcher) Save(w *wire.Writer) {
	w.Number(m.Unit.nanoseconds)
	w.Number(m.Unit.symbols)
	w.Number(uint64(len(m.Symbols)))
	for _, name := range slices.Sorted(maps.Keys(m.Symbols)) {
		w.Bytes([]byte(name))
		w.Number(m.Symbols[name])
	}
	w.Number(uint64(len(m.Sources)))
	for _, source := range m.Sources {
		w.Bytes([]byte(source))
	}
}

// ReadOptions reads the start of what Save wrote.
func ReadOptions(r *wire.Reader) Options {
	unit, symbols := Unit{r.UpTo(math.MaxInt64, "the unit"), r.Number()}, map[string]uint64{}
	if (unit.nanoseconds == 0) != (unit.symbols == 0) {
		r.Fail("the unit is impossible")
	}
	for range r.Count(2) {
		name := string(r.Bytes())
		symbols[name] = r.Number()
	}
	return Options{Symbols: []map[string]uint64{symbols}, Unit: unit}
}
