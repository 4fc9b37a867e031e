package core

import (
	"crypto/sha256"
	"math"
	"slices"
	"sync"

	"github.com/rlematch/rlematch/core/internal/scan"
)

// Dictionary is a compiled list of patterns or of rules. It is immutable, and
// safe for use by many goroutines at once. Wherever its methods speak of
// patterns, rules are meant too.
type Dictionary struct {
	// A dictionary of rules has a program too if range patterns can state them all.
	program       *scan.Program
	rules         *ruleSet
	deterministic bool
	metadata      []byte

	workers sync.Pool

	identityOnce sync.Once
	identity     [sha256.Size]byte
}

// Len is the number of patterns.
func (d *Dictionary) Len() int {
	if d.rules != nil {
		return len(d.rules.sources)
	}
	return d.program.Patterns
}

// Kind is the kind of match that the dictionary reports.
func (d *Dictionary) Kind() Kind { return Kind(d.kind()) }

func (d *Dictionary) kind() scan.Kind {
	if d.rules != nil {
		return scan.Overlapping
	}
	return d.program.Kind
}

// Deterministic reports the setting of [WithDeterministic].
func (d *Dictionary) Deterministic() bool { return d.deterministic }

// Metadata returns a copy of what was given to [WithMetadata].
func (d *Dictionary) Metadata() []byte { return slices.Clone(d.metadata) }

// MaxRuns is the number of maximal runs in the longest pattern, and at least 1.
// No match touches more runs of the text. For rules it is math.MaxInt.
func (d *Dictionary) MaxRuns() int {
	if d.rules != nil {
		return math.MaxInt
	}
	return d.program.MaxRuns
}

// MemoryUsage is the number of bytes that the dictionary holds.
func (d *Dictionary) MemoryUsage() int {
	n := len(d.metadata)
	if d.program != nil {
		n += d.program.Bytes()
	}
	if d.rules != nil {
		n += d.rules.bytes()
	}
	return n
}

// byPatterns reports whether the program can search a whole text.
func (d *Dictionary) byPatterns(t *Text) bool {
	return d.rules == nil || d.program != nil && !t.text.HasFloats()
}
