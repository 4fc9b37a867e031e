package core

import (
	"context"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"time"

	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules"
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

// WithUnit says how long the symbols of a text last, for the amounts of time
// in rules: WithUnit(30*time.Second, 1) for epochs, or WithUnit(time.Second, 44100)
// for samples. Rules that need one compile without it, but search nothing.
func WithUnit(span time.Duration, symbols uint64) Option {
	return func(s *settings) (err error) {
		s.rules.Unit, err = rules.NewUnit(span, symbols)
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
		s.rules.Symbols = append(s.rules.Symbols, symbols)
		return nil
	}
}

// AddRule adds rules: all of them or, on an error, none. A dictionary holds
// patterns or rules, not both, and rules have only the kind [Overlapping].
// Faults that depend on the symbols of names, or on the unit, are found by
// [Builder.Compile]. docs/rules.md teaches the language.
func (b *Builder) AddRule(sources ...string) error {
	added, size := b.rules, b.ruleSize
	for _, source := range sources {
		rule, fault := compiler.NewRule(source)
		if fault != nil {
			return (&compiler.Fault{Rule: len(added), Cause: fault}).Err()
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

// rules returns the dictionary's rules, or an empty list if it holds patterns.
func (d *Dictionary) rules() *rules.Matcher {
	if m, ok := d.matcher.(*rules.Matcher); ok {
		return m
	}
	return &rules.Matcher{Program: new(compiler.Program)}
}

// HasRules reports whether the dictionary holds rules, and not patterns.
func (d *Dictionary) HasRules() bool { return len(d.rules().Sources) > 0 }

// Rule returns a rule as it was written, or false if there is none with that index.
func (d *Dictionary) Rule(index int) (string, bool) {
	if sources := d.rules().Sources; index >= 0 && index < len(sources) {
		return sources[index], true
	}
	return "", false
}

// Symbol returns the symbol of a name in the rules, or false if no rule has the name.
// So a dictionary that was saved elsewhere, as from Python, can search a text of
// labels: give each label its name's symbol, and any other label one from
// [FirstLabel] to [Null]-1 that no name has.
func (d *Dictionary) Symbol(name string) (uint64, bool) {
	symbol, ok := d.rules().Symbols[name]
	return symbol, ok
}

// ForUnit compiles the dictionary's rules for a text that knows how long its
// symbols last, as [WithUnit] would say it. That must agree with their own unit,
// if they have one. If timedOnly is set, a symbol is merely the precision of the
// text's times: it need not agree, and an amount without a unit is an error.
func (d *Dictionary) ForUnit(ctx context.Context, span time.Duration, symbols uint64, timedOnly bool) (*Dictionary, error) {
	wanted, err := rules.NewUnit(span, symbols)
	own := d.rules()
	switch {
	case err != nil:
		return nil, err
	case !d.HasRules():
		return nil, fmt.Errorf("%w: only rules have a unit, and the dictionary holds patterns", ErrInvalidArgument)
	case !timedOnly && own.Unit != rules.Unit{} && own.Unit != wanted:
		return nil, fmt.Errorf("%w: the rules' unit is %v, and the text's is %v; give them one unit, or only the text", ErrInvalidArgument, own.Unit, wanted)
	}
	b := &Builder{settings: settings{
		metadata: d.metadata, memoryLimit: Unbounded,
		scan:  scan.Options{Deterministic: d.deterministic, Tuning: scan.DefaultTuning},
		rules: rules.Options{Symbols: []map[string]uint64{own.Symbols}, Unit: wanted, TimedOnly: timedOnly},
	}}
	for some := range slices.Chunk(own.Sources, 64) {
		if err := b.AddRule(some...); err != nil {
			return nil, err
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return b.Compile(ctx)
}
