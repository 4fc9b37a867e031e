// Package syntax parses rules, which are regular expressions over durations.
// docs/rules.md has the grammar.
package syntax

import (
	"fmt"
	"math/big"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Limits on one rule.
const (
	MaxSteps = 1024 // steps, gaps and anchors, once repeats are unrolled
	MaxDepth = 64   // of parentheses
	MaxBytes = 1 << 20
)

// Rule is a parsed rule.
type Rule struct {
	Source  string
	Root    *Node
	Lasting Bounds
	// IsUntil says that the rule is STEP until: STEP. Root is then the two steps, with a gap of any length between.
	IsUntil bool
}

// Op is the sort of a node.
type Op uint8

// The sorts.
const (
	Step     Op = iota // a whole stretch of Class, of a length within Bounds
	Gap                // any text of a length within Bounds
	Start              // of the text
	End                // of the text
	Sequence           // of Subs
	Choice             // among Subs
	Repeat             // Subs[0], from Least to Most times
)

// Forever, as the Most of a repeat, allows any number.
const Forever = -1

// Node is a piece of a rule.
type Node struct {
	Op          Op
	At          int // the byte of the source at which it starts
	Class       *Class
	Bounds      Bounds
	Subs        []*Node
	Least, Most int
	Steps       int // once unrolled
}

// Bounds limit a length. A nil side is no limit.
type Bounds struct{ Min, Max *Amount }

// AllowZero reports whether a length of 0 is within the bounds.
func (b Bounds) AllowZero() bool { return b.Min == nil || b.Min.Value.Sign() == 0 }

// Amount is so many symbols or, if Timed, nanoseconds.
type Amount struct {
	Value *big.Rat
	Timed bool
	At    int // negative if the rule does not spell it out
}

// Class is a set of values.
type Class struct {
	Negated bool
	Members []Member
}

// Sort is what a member of a class is.
type Sort uint8

// The sorts.
const (
	Name    Sort = iota
	Null         // a missing value
	Value        // one number, which passes both of Tests
	Numbers      // those that pass all of Tests
)

// Member is one part of a class.
type Member struct {
	Sort   Sort
	Name   string
	Tests  []Test
	At     int
	Source string
}

// Test compares a value with a number.
type Test struct {
	Operator string // "<", "<=", ">" or ">="
	Number   *big.Rat
}

// Error is a fault at one place in a rule.
type Error struct {
	Source  string
	At      int
	Why     string
	IsLimit bool
}

// Errorf returns a fault at a byte of the rule.
func (r *Rule) Errorf(at int, format string, args ...any) *Error {
	return &Error{Source: r.Source, At: at, Why: fmt.Sprintf(format, args...)}
}

// Error names the column, and points at it under an excerpt.
func (e *Error) Error() string {
	const reach = 48
	before, after := []rune(e.Source[max(e.At-4*reach-4, 0):e.At]), []rune(e.Source[e.At:min(e.At+4*reach+4, len(e.Source))])
	if len(before) > reach {
		before = append([]rune("..."), before[len(before)-reach:]...)
	}
	if len(after) > reach {
		after = append(after[:reach], []rune("...")...)
	}
	excerpt := strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, string(before)+string(after))
	return fmt.Sprintf("column %d: %s\n    %s\n    %*s", utf8.RuneCountInString(e.Source[:e.At])+1, e.Why, excerpt, len(before)+1, "^")
}

// Walk visits the node and all below it, in the order of the source.
func (n *Node) Walk(visit func(*Node)) {
	visit(n)
	for _, sub := range n.Subs {
		sub.Walk(visit)
	}
}
