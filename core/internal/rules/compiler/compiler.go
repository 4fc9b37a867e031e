// Package compiler turns each parsed rule into a graph of steps and gaps, with
// lengths in symbols and classes by number.
//
// The graph is Glushkov's: a node for each step and gap, and a link to each that
// may follow it. Anchors hold only at the ends of the text, so they are worked
// out here, and leave no nodes that a search has to visit.
package compiler

import (
	"fmt"
	"math/big"

	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/classes"
	"github.com/rlematch/rlematch/core/internal/rules/syntax"
)

// Options are what the meaning of rules depends on.
type Options struct {
	Symbols map[string]uint64
	Unit    *big.Rat // the nanoseconds that a symbol lasts; nil if unknown
	// TimedOnly refuses amounts without a unit, since a symbol is merely the text's precision.
	TimedOnly bool
}

// Lengths are those from Min to Max, both included.
type Lengths struct{ Min, Max uint64 }

// AnyLength has them all.
var AnyLength = Lengths{0, rle.Unbounded}

// Has reports whether a length is among them.
func (l Lengths) Has(length uint64) bool { return length >= l.Min && length <= l.Max }

// Node is a step or a gap, or the place of an anchor, which nothing leads to.
type Node struct {
	Lengths
	Follows []uint32 // the nodes of its rule that may come next
	Class   uint32   // of a step
	Op      syntax.Op
	// First says that a match can begin with it, and FirstAtStart that one can only at the start of a text.
	First, FirstAtStart bool
	// Last says that a match can end with it, and LastAtEnd that one can only at the end of a text.
	Last, LastAtEnd bool
}

// Graph is one rule of a program.
type Graph struct {
	Nodes   []Node // in the order of the source, so that only a repeat leads back
	Lasting Lengths
	IsUntil bool // as in syntax.Rule
}

// Program is immutable.
type Program struct {
	Classes *classes.Table
	Sets    []classes.Set // by class
	Rules   []Graph

	// Unusable says why nothing can be searched yet, if an amount of time awaits a unit.
	Unusable *Fault
	// Warnings are the parts of rules that no text can use.
	Warnings []Fault
	members  []member
}

// Fault is an error, or a warning, in one of the rules.
type Fault struct {
	Rule  int
	Cause *syntax.Error
}

// Err returns the fault as an error of the public package.
func (f *Fault) Err() error {
	sentinel := rle.ErrInvalidPattern
	if f.Cause.IsLimit {
		sentinel = rle.ErrLimit
	}
	return rle.InPattern(f.Rule, fmt.Errorf("%w: rule %d, %w", sentinel, f.Rule, f.Cause))
}

type compiler struct {
	*Program
	Options
	leastLengths []uint64          // by class: the least minimum of its steps
	numbers      map[string]uint32 // of classes, by their sets
	own          map[*syntax.Class]uint32
	noted        map[string]bool // members, as written
	fault        *Fault
}

// Compile may unwind through the meter's Step.
func Compile(rules []*Rule, options Options, meter *pace.Meter) (*Program, *Fault) {
	c := compiler{Program: new(Program), Options: options, numbers: map[string]uint32{}, noted: map[string]bool{}}
	for _, rule := range rules {
		meter.Step(rule.Size())
		c.add(rule)
		if c.fault != nil {
			return nil, c.fault
		}
		meter.Done += uint64(rule.Size())
	}
	c.Classes = classes.NewTable(c.Sets, c.leastLengths, meter)
	return c.Program, nil
}

func (c *compiler) faultAt(r *Rule, at int, format string, args ...any) *Fault {
	return &Fault{len(c.Rules), r.Errorf(at, format, args...)}
}

func (c *compiler) fail(r *Rule, at int, format string, args ...any) {
	if c.fault == nil {
		c.fault = c.faultAt(r, at, format, args...)
	}
}

func (c *compiler) add(r *Rule) {
	c.own = map[*syntax.Class]uint32{}
	isSearched := func(node int) bool { return r.nodes[node].Op == syntax.Step || r.nodes[node].Op == syntax.Gap }
	g := Graph{make([]Node, len(r.nodes)), c.lengths(r, r.Lasting), r.IsUntil}
	firstAtStart, lastAtEnd := r.through(syntax.Start, r.whole.first), r.lastAtEnd()
	for i, source := range r.nodes {
		node := &g.Nodes[i]
		node.Op = source.Op
		if !isSearched(i) {
			continue
		}
		node.Lengths, node.First, node.Last = c.lengths(r, source.Bounds), r.whole.first.has(i), r.whole.last.has(i)
		node.FirstAtStart, node.LastAtEnd = firstAtStart.has(i) && !node.First, lastAtEnd.has(i) && !node.Last
		for next := range r.follows[i].all {
			if isSearched(next) {
				node.Follows = append(node.Follows, uint32(next))
			}
		}
		if source.Op == syntax.Step {
			node.Class = c.classOf(r, source.Class)
		}
	}
	if r.IsUntil {
		c.separateSteps(r, &g)
	}
	for _, node := range g.Nodes {
		if node.Op == syntax.Step {
			c.leastLengths[node.Class] = min(c.leastLengths[node.Class], max(node.Min, 1))
		}
	}
	for _, pair := range r.neighbours {
		c.checkNeighbours(r, pair[0], pair[1])
	}
	c.checkUse(r, &g)
	c.checkBareUntil(r)
	c.Rules = append(c.Rules, g)
}

func (c *compiler) classOf(r *Rule, class *syntax.Class) uint32 {
	if number, seen := c.own[class]; seen {
		return number
	}
	for _, member := range class.Members {
		if _, known := c.Symbols[member.Name]; member.Sort == syntax.Name && !known {
			c.fail(r, member.At, "the name %.60q has no symbol; give it one before compiling", member.Name)
		}
		c.noteMember(r, member)
	}
	c.checkOverlap(r, class)
	c.own[class] = c.numberOf(classes.NewSet(class, c.Symbols))
	return c.own[class]
}

func (c *compiler) numberOf(set classes.Set) uint32 {
	key := fmt.Sprint(set)
	if _, seen := c.numbers[key]; !seen {
		c.numbers[key], c.Sets = uint32(len(c.Sets)), append(c.Sets, set)
		c.leastLengths = append(c.leastLengths, rle.Unbounded)
	}
	return c.numbers[key]
}

// lengths rounds a minimum up, and a maximum down.
func (c *compiler) lengths(r *Rule, b syntax.Bounds) Lengths {
	s := AnyLength
	if b.Min != nil {
		s.Min = c.symbols(r, b.Min, true)
	}
	if b.Max != nil {
		s.Max = c.symbols(r, b.Max, false)
	}
	if s.Min > s.Max && (c.Unit != nil || !b.Min.Timed && !b.Max.Timed) {
		c.fail(r, b.Min.At, "in whole symbols, the minimum %d is above the maximum %d; widen the bounds, or use a finer unit", s.Min, s.Max)
	}
	return s
}

func (c *compiler) symbols(r *Rule, a *syntax.Amount, roundUp bool) uint64 {
	value := a.Value
	switch {
	case value.Sign() == 0:
	case a.Timed && c.Unit != nil:
		value = new(big.Rat).Quo(value, c.Unit)
	case a.Timed && c.Unusable == nil:
		c.Unusable = c.faultAt(r, a.At, "an amount of time needs to know how long a symbol lasts; give the rules a unit")
	case !a.Timed && c.TimedOnly && a.At >= 0:
		c.fail(r, a.At, "times need a unit for a bare amount; write it with one, as in 30s, or give the text a unit")
	}
	whole := new(big.Int).Div(value.Num(), value.Denom())
	if !whole.IsInt64() {
		return rle.Unbounded
	}
	return whole.Uint64() + uint64(rle.Bit(roundUp && !value.IsInt()))
}

// Bytes is the memory held.
func (p *Program) Bytes() int {
	n := p.Classes.Bytes() + rle.Bytes(p.Sets) + rle.Bytes(p.Rules) + rle.Bytes(p.members)
	for _, rule := range p.Rules {
		n += rle.Bytes(rule.Nodes)
		for i := range rule.Nodes {
			n += rle.Bytes(rule.Nodes[i].Follows)
		}
	}
	return n
}
