package compiler

import (
	"slices"

	"github.com/rlematch/rlematch/core/internal/rules/syntax"
)

// Rule is a rule as a graph, with a node for each step, gap and anchor of its
// unrolled form, in the order of the source. Snapshots hold these numbers.
type Rule struct {
	*syntax.Rule
	nodes   []*syntax.Node
	follows []nodeSet
	whole   fragment
	// Steps that stand side by side and are both required.
	neighbours [][2]*syntax.Node
	repeats    []repeat
}

// repeat is where a group goes round: from the last nodes of its first copy to the first of the next.
type repeat struct {
	group       *syntax.Node
	last, first nodeSet
}

// fragment is a piece of a rule: the nodes that can begin and end it.
type fragment struct {
	first, last nodeSet
	optional    bool // whether it can do without any node
	empty       bool // whether it can match no text
}

var absent = fragment{optional: true, empty: true}

// NewRule parses a rule, and checks all that does not depend on its names or its unit.
func NewRule(source string) (*Rule, *syntax.Error) {
	parsed, err := syntax.Parse(source)
	if err != nil {
		return nil, err
	}
	r := &Rule{Rule: parsed}
	if r.whole = r.build(parsed.Root); r.whole.empty {
		return nil, r.Errorf(parsed.Root.At, "the rule can match empty text; make some step required, with no ?, * or minimum of 0")
	}
	for i, node := range r.nodes {
		if node.Op != syntax.Gap {
			continue
		}
		if r.whole.first.has(i) {
			return nil, r.Errorf(node.At, "this gap can begin a match; put a required step or ^ before it, or drop it")
		}
		if r.whole.last.has(i) {
			return nil, r.Errorf(node.At, "this gap can end a match; put a required step or $ after it, or drop it")
		}
		for next := range r.follows[i].all {
			if r.nodes[next].Op == syntax.Gap {
				return nil, r.Errorf(r.nodes[next].At, "this gap can meet a gap; make them one, or put a required step between")
			}
		}
	}
	return r, nil
}

func (r *Rule) build(n *syntax.Node) fragment {
	switch n.Op {
	case syntax.Sequence:
		whole := absent
		for _, sub := range n.Subs {
			whole = r.join(whole, r.build(sub))
		}
		return whole
	case syntax.Choice:
		var whole fragment
		for _, sub := range n.Subs {
			f := r.build(sub)
			whole.first.add(&f.first)
			whole.last.add(&f.last)
			whole.optional, whole.empty = whole.optional || f.optional, whole.empty || f.empty
		}
		return whole
	case syntax.Repeat:
		return r.repeat(n)
	}
	self := only(len(r.nodes))
	r.nodes, r.follows = append(r.nodes, n), append(r.follows, nodeSet{})
	return fragment{first: self, last: self, empty: n.Op != syntax.Step && n.Bounds.AllowZero()}
}

// repeat writes x{2,4} as x x (x x?)?, and x{2,} as x x+.
func (r *Rule) repeat(group *syntax.Node) fragment {
	least, most := group.Least, group.Most
	copies := make([]fragment, max(least, most, min(-most, 1)))
	for i := range copies {
		copies[i] = r.build(group.Subs[0])
	}
	if most > 1 || most == syntax.Forever {
		r.repeats = append(r.repeats, repeat{group, copies[0].last, copies[min(1, len(copies)-1)].first})
	}
	if most == syntax.Forever {
		r.link(&copies[len(copies)-1], &copies[len(copies)-1])
	}
	rest := absent
	for i, f := range slices.Backward(copies) {
		rest = r.join(f, rest)
		if i >= least {
			rest.optional, rest.empty = true, true
		}
	}
	return rest
}

func (r *Rule) link(from, to *fragment) {
	for node := range from.last.all {
		r.follows[node].add(&to.first)
	}
}

func (r *Rule) join(a, b fragment) fragment {
	r.link(&a, &b)
	if before, after := r.onlyStep(&a.last), r.onlyStep(&b.first); before != nil && after != nil && !a.optional && !b.optional {
		r.neighbours = append(r.neighbours, [2]*syntax.Node{before, after})
	}
	if a.optional {
		a.first.add(&b.first)
	}
	if b.optional {
		b.last.add(&a.last)
	}
	return fragment{a.first, b.last, a.optional && b.optional, a.empty && b.empty}
}

func (r *Rule) onlyStep(s *nodeSet) *syntax.Node {
	for node := range s.all {
		if r.nodes[node].Op == syntax.Step && *s == only(node) {
			return r.nodes[node]
		}
	}
	return nil
}

// through returns the nodes given, and those that follow them past an anchor
// of one sort and past gaps of no length.
func (r *Rule) through(anchor syntax.Op, reached nodeSet) nodeSet {
	for before := (nodeSet{}); before != reached; {
		before = reached
		for node := range before.all {
			if r.passes(anchor, node) {
				reached.add(&r.follows[node])
			}
		}
	}
	return reached
}

func (r *Rule) passes(anchor syntax.Op, node int) bool {
	n := r.nodes[node]
	return n.Op == anchor || n.Op == syntax.Gap && n.Bounds.AllowZero()
}

// lastAtEnd returns the nodes after which a match is complete if the text ends there.
func (r *Rule) lastAtEnd() nodeSet {
	last := r.whole.last
	for before := (nodeSet{}); before != last; {
		before = last
		var passing nodeSet
		for node := range before.all {
			if r.passes(syntax.End, node) {
				passing.put(node)
			}
		}
		for node := range r.nodes {
			if r.follows[node].meets(&passing) {
				last.put(node)
			}
		}
	}
	return last
}

// Size is about how many runs of a pattern would take as much memory.
func (r *Rule) Size() int {
	links := 0
	for i := range r.follows {
		links += r.follows[i].count()
	}
	return 2*len(r.nodes) + links/16 + len(r.Source)
}

// Values returns the names and the numbers that the rule's classes mention.
func (r *Rule) Values() (names []string, numbers []float64) {
	r.Root.Walk(func(n *syntax.Node) {
		for i := 0; n.Class != nil && i < len(n.Class.Members); i++ {
			member := &n.Class.Members[i]
			if member.Sort == syntax.Name {
				names = append(names, member.Name)
			}
			for _, test := range member.Tests {
				number, _ := test.Number.Float64()
				numbers = append(numbers, number)
			}
		}
	})
	slices.Sort(names)
	slices.Sort(numbers)
	return slices.Compact(names), slices.Compact(numbers)
}
