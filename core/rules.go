package core

import (
	"context"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"time"

	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/compiler"
	"github.com/rlematch/rlematch/core/internal/rules/engine"
	"github.com/rlematch/rlematch/core/internal/rules/syntax"
	"github.com/rlematch/rlematch/core/internal/scan"
)

// To rules, the symbols from FirstLabel to Null are not numbers, and pass no
// test. They can stand for names in a text that has numbers too.
const (
	FirstLabel uint64 = rle.FirstLabel
	// Null is a missing value among integers, as NaN is among floats.
	Null uint64 = rle.Null
)

// Limits on rules.
const (
	// MaxRuleSteps is the most steps, gaps and anchors in a rule, with its repeats unrolled.
	MaxRuleSteps = syntax.MaxSteps
	// MaxRuleDepth is how deeply parentheses may nest.
	MaxRuleDepth = syntax.MaxDepth
	// MaxHeld is the most matches that a stream of rules holds back behind an
	// undecided one, and the most places that it keeps inside gaps. A whole
	// text, and a stream that is finished, are allowed twice as many.
	MaxHeld = engine.MaxHeld
)

// unit says that so many symbols last so many nanoseconds. The zero value is no unit.
type unit struct{ nanoseconds, symbols uint64 }

func newUnit(span time.Duration, symbols uint64) (unit, error) {
	if span <= 0 || symbols == 0 {
		return unit{}, fmt.Errorf("%w: a unit of %v for %d symbols; both must be positive", ErrInvalidArgument, span, symbols)
	}
	lowest := unit{uint64(span), symbols}.ratio()
	return unit{lowest.Num().Uint64(), lowest.Denom().Uint64()}, nil
}

func (u unit) ratio() *big.Rat {
	if u.symbols == 0 {
		return nil
	}
	return new(big.Rat).SetFrac(new(big.Int).SetUint64(u.nanoseconds), new(big.Int).SetUint64(u.symbols))
}

func (u unit) String() string {
	if u.symbols == 1 {
		return time.Duration(u.nanoseconds).String()
	}
	return fmt.Sprintf("%v/%d", time.Duration(u.nanoseconds), u.symbols)
}

// WithUnit says how long the symbols of a text last, for the amounts of time
// in rules: WithUnit(30*time.Second, 1) for epochs, or WithUnit(time.Second, 44100)
// for samples. Rules that need one compile without it, but search nothing.
func WithUnit(span time.Duration, symbols uint64) Option {
	return func(s *settings) (err error) {
		s.unit, err = newUnit(span, symbols)
		return err
	}
}

// ParseDuration reads an amount of time as rules write it, such as "30s", "2.5h"
// or "1/44100s", and returns its exact number of nanoseconds. The units are
// ns, us, ms, s, min or m, h, d or D, and W.
func ParseDuration(amount string) (*big.Rat, error) {
	nanoseconds, fault := syntax.ParseDuration(amount)
	if fault != nil {
		return nil, fmt.Errorf("%w: %w", ErrInvalidArgument, fault)
	}
	return nanoseconds, nil
}

// WithSymbols gives the names in rules their symbols, beside any given before.
func WithSymbols(symbols map[string]uint64) Option {
	symbols = maps.Clone(symbols)
	return func(s *settings) error {
		s.symbols = append(s.symbols, symbols)
		return nil
	}
}

// AddRule adds rules: all of them or, on an error, none. A dictionary holds
// patterns or rules, not both, and rules have only the kind [Overlapping].
// Faults that depend on the symbols of names, or on the unit, are found by
// [Builder.Compile]. docs/rules.md teaches the language.
func (b *Builder) AddRule(rules ...string) error {
	added, size := b.rules, b.ruleSize
	for _, source := range rules {
		rule, fault := compiler.NewRule(source)
		if fault != nil {
			return ruleError(&compiler.Fault{Rule: len(added), Cause: fault})
		}
		added, size = append(added, rule), size+rule.Size()
		if err := b.checkRoom(len(added)-len(b.rules), size-b.ruleSize, addingRules); err != nil {
			return rle.InPattern(len(added)-1, fmt.Errorf("rule %d: %w", len(added)-1, err))
		}
	}
	b.rules, b.ruleSize = added, size
	return nil
}

// RuleValues returns, in rising order, the names and the numbers in the classes
// of a rule that has been added, or nothing if there is no such rule.
func (b *Builder) RuleValues(rule int) (names []string, numbers []float64) {
	if rule < 0 || rule >= len(b.rules) {
		return nil, nil
	}
	return b.rules[rule].Values()
}

func ruleError(f *compiler.Fault) error {
	sentinel := ErrInvalidPattern
	if f.Cause.IsLimit {
		sentinel = ErrLimit
	}
	return rle.InPattern(f.Rule, fmt.Errorf("%w: rule %d, %w", sentinel, f.Rule, f.Cause))
}

// ruleSet is what a dictionary of rules holds.
type ruleSet struct {
	*compiler.Program
	sources []string
	symbols map[string]uint64 // of the names that occur
	unit    unit
}

// compileRules returns a program of patterns too, if those can state every rule.
func compileRules(rules []*compiler.Rule, s *settings, meter *pace.Meter) (set *ruleSet, ranges *scan.Program, err error) {
	defer pace.Catch(&err)
	if s.kind != Overlapping {
		return nil, nil, fmt.Errorf("%w: rules cannot have the kind %v, since each reports its outermost matches; use overlapping", ErrInvalidArgument, s.kind)
	}
	given := map[string]uint64{}
	for _, symbols := range s.symbols {
		maps.Copy(given, symbols)
	}
	set = &ruleSet{symbols: map[string]uint64{}, unit: s.unit}
	var fault *compiler.Fault
	if set.Program, fault = compiler.Compile(rules, compiler.Options{Symbols: given, Unit: s.unit.ratio(), TimedOnly: s.timedOnly}, meter); fault != nil {
		return nil, nil, ruleError(fault)
	}
	for _, rule := range rules {
		set.sources = append(set.sources, rule.Source)
		names, _ := rule.Values()
		for _, name := range names {
			if symbol, known := given[name]; known {
				set.symbols[name] = symbol
			}
		}
	}
	if set.Ranges != nil && set.Unusable == nil {
		var source scan.Source
		for _, pattern := range set.Ranges {
			source.AddRange(pattern)
		}
		ranges, err = scan.Compile(&source, scan.Overlapping, s.deterministic, s.tuning, meter)
	}
	set.Ranges = nil
	return set, ranges, err
}

// usable may be called on nil.
func (r *ruleSet) usable() error {
	if r == nil || r.Unusable == nil {
		return nil
	}
	return ruleError(r.Unusable)
}

func (r *ruleSet) bytes() int {
	n := r.Bytes() + rle.Bytes(r.sources)
	for _, source := range r.sources {
		n += len(source)
	}
	return n
}

// HasRules reports whether the dictionary holds rules, and not patterns.
func (d *Dictionary) HasRules() bool { return d.rules != nil }

// ForUnit compiles the dictionary's rules for a text that knows how long its
// symbols last, as [WithUnit] would say it. That must agree with their own unit,
// if they have one. If timedOnly is set, a symbol is merely the precision of the
// text's times: it need not agree, and an amount without a unit is an error.
func (d *Dictionary) ForUnit(ctx context.Context, span time.Duration, symbols uint64, timedOnly bool) (*Dictionary, error) {
	wanted, err := newUnit(span, symbols)
	switch {
	case err != nil:
		return nil, err
	case d.rules == nil:
		return nil, fmt.Errorf("%w: only rules have a unit, and the dictionary holds patterns", ErrInvalidArgument)
	case !timedOnly && d.rules.unit != unit{} && d.rules.unit != wanted:
		return nil, fmt.Errorf("%w: the rules' unit is %v, and the text's is %v; give them one unit, or only the text", ErrInvalidArgument, d.rules.unit, wanted)
	}
	b := &Builder{settings: settings{
		deterministic: d.deterministic, metadata: d.metadata, memoryLimit: Unbounded, tuning: scan.DefaultTuning,
		symbols: []map[string]uint64{d.rules.symbols}, unit: wanted, timedOnly: timedOnly,
	}}
	for some := range slices.Chunk(d.rules.sources, 64) {
		if err := b.AddRule(some...); err != nil {
			return nil, err
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return b.Compile(ctx)
}
