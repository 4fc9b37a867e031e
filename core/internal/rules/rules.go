// Package rules is the matcher for rules. Its subpackages parse a rule (syntax),
// turn all rules into one graph (compiler), say which classes a value is in
// (classes), and follow the graph over a text (engine).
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

	graph  *engine.Engine
	ranges *scan.Program // nil unless range patterns can state every rule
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
	m := &Matcher{Symbols: map[string]uint64{}, Unit: options.Unit, Program: program, graph: engine.New(program)}
	for _, rule := range rules {
		m.Sources = append(m.Sources, rule.Source)
		names, _ := rule.Values()
		for _, name := range names {
			if symbol, known := given[name]; known {
				m.Symbols[name] = symbol
			}
		}
	}
	if patterns := program.AsRanges(); patterns != nil {
		var source scan.Source
		for _, pattern := range patterns {
			source.AddRange(pattern)
		}
		m.ranges, err = scan.Compile(&source, forRanges, meter)
	}
	return m, err
}

// NewSearch chooses the engine for a whole text.
func (m *Matcher) NewSearch(t *text.Text) (matcher.Search, error) {
	switch {
	case m.Program.Unusable != nil:
		return nil, m.Program.Unusable.Err()
	case m.ranges != nil && !t.HasFloats():
		// Range patterns are indexed by all their runs at once, and threads can share their text. They cannot read floats.
		return m.ranges.NewSearch(t)
	}
	return m.graph.NewSearch(t), nil
}

// NewStream always follows the graph, in whose terms snapshots are written.
func (m *Matcher) NewStream() matcher.Stream { return m.graph.NewStream() }

// Facts describe the matcher.
func (m *Matcher) Facts() matcher.Facts {
	bytes := m.Program.Bytes() + rle.Bytes(m.Sources)
	for _, source := range m.Sources {
		bytes += len(source)
	}
	if m.ranges != nil {
		bytes += m.ranges.Facts().Bytes
	}
	return matcher.Facts{Patterns: len(m.Sources), MaxRuns: math.MaxInt, Bytes: bytes, Format: wire.WithRules}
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
