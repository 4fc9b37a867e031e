// Package compiler turns parsed rules into one graph of steps and gaps, with
// lengths in symbols and classes by number.
//
// The graph is Glushkov's: a node for each step and gap, and a link to each that
// may follow it. Anchors hold only at the ends of the text, so they are worked
// out here, and leave no nodes that a search has to visit.
package compiler

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/classes"
	"github.com/rlematch/rlematch/core/internal/rules/syntax"
	"github.com/rlematch/rlematch/core/internal/stab"
)

// Options are what the meaning of rules depends on.
type Options struct {
	Symbols map[string]uint64
	Unit    *big.Rat // the nanoseconds that a symbol lasts; nil if unknown
	// TimedOnly refuses amounts without a unit, since a symbol is merely the text's precision.
	TimedOnly bool
}

// Span has the lengths from Min to Max, both included.
type Span struct{ Min, Max uint64 }

var anyLength = Span{0, rle.Unbounded}

// Has reports whether a length is in the span.
func (s Span) Has(length uint64) bool { return length >= s.Min && length <= s.Max }

// NoGap is the Gap of a step.
const NoGap = ^uint32(0)

// Node is a step or a gap, or the place of an anchor, which nothing leads to.
type Node struct {
	Span
	Follows []uint32
	Rule    uint32
	Class   uint32 // of a step
	Gap     uint32 // its number among the gaps
	Op      syntax.Op
	// Last says that a match can end with it, and LastAtEnd that one can if the text ends too.
	Last, LastAtEnd bool
}

// Entry is one rule of a program.
type Entry struct {
	Lasting   Span
	FirstNode uint32
	Openers   []uint32 // the steps that can begin a match anywhere
}

// Program is immutable.
type Program struct {
	Classes *classes.Table
	Nodes   []Node
	Rules   []Entry
	Gaps    []uint32 // their nodes
	AtStart []uint32 // the nodes that only ^ leads to

	// Openers has, by class, the lengths of the steps that can begin a match.
	Openers []stab.Index
	// The classes that have any: a mask of the first ones, and the cells of the others.
	OpeningMask uint64
	Opening     stab.Index
	Opens       []bool // by cell: whether it is in any

	ranges [][]rle.RangeRun // until AsRanges takes them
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
	sets    []classes.Set
	numbers map[string]uint32 // of classes, by their sets
	own     map[*syntax.Class]uint32
	noted   map[string]bool // members, as written
	fault   *Fault
}

// Compile may unwind through the meter's Step.
func Compile(rules []*Rule, options Options, meter *pace.Meter) (*Program, *Fault) {
	c := compiler{Program: new(Program), Options: options, numbers: map[string]uint32{}, noted: map[string]bool{}}
	for _, rule := range rules {
		meter.Step(rule.Size())
		if c.add(rule); c.fault != nil {
			return nil, c.fault
		}
		meter.Done += uint64(rule.Size())
	}
	c.Classes = classes.NewTable(c.sets, meter)
	c.indexOpeners()
	c.findRanges()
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
	first := uint32(len(c.Nodes))
	searched := func(set *nodeSet) (nodes []uint32) {
		for node := range set.all {
			if op := r.nodes[node].Op; op == syntax.Step || op == syntax.Gap {
				nodes = append(nodes, first+uint32(node))
			}
		}
		return nodes
	}
	c.own = map[*syntax.Class]uint32{}
	lastAtEnd := r.lastAtEnd()
	for i, source := range r.nodes {
		node := Node{Op: source.Op, Rule: uint32(len(c.Rules)), Gap: NoGap, Span: c.span(r, source.Bounds)}
		node.Follows, node.Last, node.LastAtEnd = searched(&r.follows[i]), r.whole.last.has(i), lastAtEnd.has(i)
		switch source.Op {
		case syntax.Step:
			node.Class = c.classOf(r, source.Class)
		case syntax.Gap:
			node.Gap, c.Gaps = uint32(len(c.Gaps)), append(c.Gaps, first+uint32(i))
		}
		c.Nodes = append(c.Nodes, node)
	}
	for _, pair := range r.neighbours {
		c.checkNeighbours(r, pair[0], pair[1])
	}
	atStart := r.through(syntax.Start, r.whole.first)
	for i := range atStart {
		atStart[i] &^= r.whole.first[i]
	}
	entry, anchored := Entry{c.span(r, r.Lasting), first, searched(&r.whole.first)}, searched(&atStart)
	c.checkUse(r, first, slices.Concat(entry.Openers, anchored), entry.Lasting)
	c.AtStart, c.Rules = append(c.AtStart, anchored...), append(c.Rules, entry)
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
	set := classes.NewSet(class, c.Symbols)
	key := fmt.Sprint(set)
	if _, seen := c.numbers[key]; !seen {
		c.numbers[key], c.sets = uint32(len(c.sets)), append(c.sets, set)
	}
	c.own[class] = c.numbers[key]
	return c.own[class]
}

// span rounds a minimum up, and a maximum down.
func (c *compiler) span(r *Rule, b syntax.Bounds) Span {
	s := anyLength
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

func (c *compiler) indexOpeners() {
	lengths := make([][]stab.Interval, len(c.sets))
	for _, rule := range c.Rules {
		for _, id := range rule.Openers {
			node := &c.Nodes[id]
			lengths[node.Class] = append(lengths[node.Class], stab.Interval{Low: node.Min, High: node.Max, Value: id})
		}
	}
	var cells []stab.Interval
	depths := make([]int32, c.Classes.Cells()+1) // as differences
	c.Openers, c.Opens = make([]stab.Index, len(lengths)), make([]bool, c.Classes.Cells())
	for class, own := range lengths {
		if c.Openers[class] = stab.New(own); len(own) == 0 {
			continue
		}
		c.OpeningMask |= 1 << class
		for edges := c.Classes.Edges(uint32(class)); len(edges) > 0; edges = edges[2:] {
			depths[edges[0]]++
			depths[edges[1]]--
			if class >= classes.Masked {
				cells = append(cells, stab.Interval{Low: uint64(edges[0]), High: uint64(edges[1] - 1), Value: uint32(class)})
			}
		}
	}
	c.Opening = stab.New(cells)
	for cell := range c.Opens {
		c.Opens[cell] = depths[cell] > 0
		depths[cell+1] += depths[cell]
	}
}

// NodesOf returns a rule's nodes.
func (p *Program) NodesOf(rule int) []Node {
	if rule+1 < len(p.Rules) {
		return p.Nodes[p.Rules[rule].FirstNode:p.Rules[rule+1].FirstNode]
	}
	return p.Nodes[p.Rules[rule].FirstNode:]
}

// findRanges looks for rules that are fixed sequences of single symbols.
func (c *compiler) findRanges() {
	var patterns [][]rle.RangeRun
	for i, rule := range c.Rules {
		nodes, pattern, least := c.NodesOf(i), []rle.RangeRun(nil), uint64(0)
		for k := range nodes {
			n, isLast := &nodes[k], k == len(nodes)-1
			if n.Op != syntax.Step {
				return
			}
			symbol, single := c.sets[n.Class].Symbol()
			goesStraightOn := len(n.Follows) == 1 && n.Follows[0] == rule.FirstNode+uint32(k)+1
			if !single || n.Min == 0 || n.Min > rle.MaxLength-least || k > 0 && pattern[k-1].Symbol == symbol ||
				n.Last != isLast || isLast && len(n.Follows) > 0 || !isLast && !goesStraightOn {
				return
			}
			pattern, least = append(pattern, rle.RangeRun{Symbol: symbol, Min: n.Min, Max: n.Max}), least+n.Min
		}
		if len(rule.Openers) != 1 || rule.Lasting != anyLength {
			return
		}
		patterns = append(patterns, pattern)
	}
	c.ranges = patterns
}

// AsRanges returns, once, each rule as a range pattern on integers, or nil unless all can be stated so.
func (p *Program) AsRanges() (patterns [][]rle.RangeRun) {
	if p.Unusable == nil {
		patterns = p.ranges
	}
	p.ranges = nil
	return patterns
}

// Bytes is the memory held.
func (p *Program) Bytes() int {
	n := p.Classes.Bytes() + rle.Bytes(p.Nodes) + rle.Bytes(p.Rules) + rle.Bytes(p.Gaps) + rle.Bytes(p.AtStart) +
		rle.Bytes(p.Openers) + p.Opening.Bytes() + rle.Bytes(p.Opens) + rle.Bytes(p.members)
	for i := range p.Nodes {
		n += rle.Bytes(p.Nodes[i].Follows)
	}
	for i := range p.Openers {
		n += p.Openers[i].Bytes()
	}
	return n
}
