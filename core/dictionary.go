package core

import (
	"crypto/sha256"
	"slices"
	"sync"

	"github.com/rlematch/rlematch/core/internal/matcher"
)

// Dictionary is a compiled list of patterns or of rules. It is immutable, and
// safe for use by many goroutines at once. Wherever its methods speak of
// patterns, rules are meant too.
type Dictionary struct {
	matcher       matcher.Matcher
	facts         matcher.Facts
	deterministic bool
	metadata      []byte

	digestOnce sync.Once
	digest     [sha256.Size]byte
}

// Len is the number of patterns.
func (d *Dictionary) Len() int { return d.facts.Patterns }

// Kind is the kind of match that the dictionary reports.
func (d *Dictionary) Kind() Kind { return Kind(d.facts.Kind) }

// Deterministic reports the setting of [WithDeterministic].
func (d *Dictionary) Deterministic() bool { return d.deterministic }

// Metadata returns a copy of what was given to [WithMetadata].
func (d *Dictionary) Metadata() []byte { return slices.Clone(d.metadata) }

// MaxRuns is the number of maximal runs in the longest pattern, and at least 1.
// No match touches more runs of the text. For rules it is math.MaxInt.
func (d *Dictionary) MaxRuns() int { return d.facts.MaxRuns }

// MemoryUsage is the number of bytes that the dictionary holds.
func (d *Dictionary) MemoryUsage() int { return len(d.metadata) + d.facts.Bytes }
