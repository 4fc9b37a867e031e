package compiler

import (
	"math/bits"
	"slices"
	"strings"

	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/classes"
	"github.com/rlematch/rlematch/core/internal/rules/syntax"
)

// This file finds the parts of a rule that no text can use. Such a rule
// compiles, but is unlikely to mean what its author thinks.

func (c *compiler) warn(r *Rule, at int, format string, args ...any) {
	c.Warnings = append(c.Warnings, *c.faultAt(r, at, format, args...))
}

// ruleCheck looks at one rule.
type ruleCheck struct {
	*compiler
	rule  *Rule
	nodes []Node
	// Whether a node can be reached from a match's start, and whether it can also reach the end.
	reached, used []bool
	canTouch      map[[2]uint32]bool // by pair of classes
}

// checkUse warns of what is dead in a rule.
func (c *compiler) checkUse(r *Rule, g *Graph) {
	k := ruleCheck{compiler: c, rule: r, nodes: g.Nodes, canTouch: map[[2]uint32]bool{}}
	k.markUsed()
	before := len(c.Warnings)
	k.warnOfNodes()
	// The rest would only repeat what has been said.
	if len(c.Warnings) == before {
		k.warnOfRepeats()
		k.warnOfLasting(g.Lasting)
	}
}

// isPossible reports whether any text can be this step or gap.
func (k *ruleCheck) isPossible(node int) bool {
	n := &k.nodes[node]
	return n.Op == syntax.Gap || n.Op == syntax.Step && n.Max > 0 && !k.Sets[n.Class].IsEmpty()
}

// canFollow is false for two steps of which one's class holds the other's.
// Where one whole stretch ends and the next begins, each has a value that the other lacks.
func (k *ruleCheck) canFollow(before, after int) bool {
	a, b := &k.nodes[before], &k.nodes[after]
	if a.Op != syntax.Step || b.Op != syntax.Step {
		return true
	}
	pair := [2]uint32{a.Class, b.Class}
	can, known := k.canTouch[pair]
	if !known {
		can = !k.Sets[a.Class].Within(&k.Sets[b.Class]) && !k.Sets[b.Class].Within(&k.Sets[a.Class])
		k.canTouch[pair] = can
	}
	return can
}

func (k *ruleCheck) markUsed() {
	k.reached, k.used = make([]bool, len(k.nodes)), make([]bool, len(k.nodes))
	sources := make([][]int, len(k.nodes))
	var reach, use func(node int)
	reach = func(node int) {
		if k.reached[node] || !k.isPossible(node) {
			return
		}
		k.reached[node] = true
		for _, id := range k.nodes[node].Follows {
			if next := int(id); k.canFollow(node, next) {
				sources[next] = append(sources[next], node)
				reach(next)
			}
		}
	}
	use = func(node int) {
		if k.reached[node] && !k.used[node] {
			k.used[node] = true
			for _, source := range sources[node] {
				use(source)
			}
		}
	}
	for node := range k.nodes {
		if k.nodes[node].First || k.nodes[node].FirstAtStart {
			reach(node)
		}
	}
	for node := range k.nodes {
		if k.nodes[node].Last || k.nodes[node].LastAtEnd {
			use(node)
		}
	}
}

// warnOfNodes names causes, and not the nodes that are dead only because they lie behind one.
func (k *ruleCheck) warnOfNodes() {
	r := k.rule
	// A repeat has many nodes for one piece of the source, which is fine if any of them is.
	settled := map[*syntax.Node]bool{}
	atStart, atEnd := r.through(syntax.Start, r.whole.first), r.lastAtEnd()
	for i, source := range r.nodes {
		holds := source.Op == syntax.Start && atStart.has(i) || source.Op == syntax.End && atEnd.has(i)
		settled[source] = settled[source] || holds || k.used[i] && k.nodes[i].Max > 0
	}
	warn := func(node int, why string) {
		if source := r.nodes[node]; !settled[source] {
			settled[source] = true
			k.warn(r, source.At, "%s", why)
		}
	}
	for i, node := range k.nodes {
		switch {
		case node.Op == syntax.Start:
			warn(i, `this "^" can never hold, since text must come before it; move it to the front, or drop it`)
		case node.Op == syntax.End:
			warn(i, `this "$" can never hold, since text must come after it; move it to the end, or drop it`)
		case node.Max == 0:
			warn(i, "this can never take any text, since its maximum is less than one symbol; raise that, or use a finer unit")
		case k.reached[i]:
			for _, id := range node.Follows {
				next := int(id)
				if !k.isPossible(next) || k.canFollow(i, next) {
					continue
				}
				if !k.reached[next] && !settled[r.nodes[next]] {
					why := k.whyNotNeighbours(r.nodes[i], r.nodes[next])
					if k.Sets[node.Class].Within(&k.Sets[k.nodes[next].Class]) {
						why += untilCure(r.nodes[i].Class, r.nodes[next].Class)
					}
					warn(next, "this step can never follow the one before, "+why)
				} else if k.used[next] && !settled[r.nodes[i]] {
					warn(i, "the next step can never follow this one, "+k.whyNotNeighbours(r.nodes[i], r.nodes[next]))
				}
			}
		}
	}
}

func (k *ruleCheck) warnOfRepeats() {
	repeats := map[*syntax.Node]bool{}
	for _, repeat := range k.rule.repeats {
		for last := range repeat.last.all {
			for first := range repeat.first.all {
				repeats[repeat.group] = repeats[repeat.group] || k.used[last] && k.used[first] && k.canFollow(last, first)
			}
		}
	}
	for _, repeat := range k.rule.repeats {
		if !repeats[repeat.group] {
			repeats[repeat.group] = true
			k.warn(k.rule, repeat.group.At, "this group can never repeat, since each step is a whole stretch, "+
				"and none at its start can follow one at its end; put a gap or a step of another class between")
		}
	}
}

func (k *ruleCheck) warnOfLasting(lasting Lengths) {
	// Without the unit, amounts of time cannot be compared with bare ones.
	if lasting == AnyLength || k.Unusable != nil {
		return
	}
	ofNodes := map[*syntax.Node]Lengths{}
	for i, source := range k.rule.nodes {
		ofNodes[source] = k.nodes[i].Lengths
	}
	if k.rule.IsUntil {
		ofNodes[k.rule.nodes[2]] = Lengths{} // the second step is no part of a match
	}
	switch lengths := lengthsOf(k.rule.Root, ofNodes); {
	case lasting.Min > lengths.Max:
		k.warn(k.rule, k.rule.Lasting.Min.At, "no match can last this long: the rule spans at most %d symbols; "+
			"lower this, or let the rule repeat", lengths.Max)
	case lasting.Max < lengths.Min:
		k.warn(k.rule, k.rule.Lasting.Max.At, "no match can be this short: the rule spans at least %d symbols; "+
			"raise this, or lower the steps' minima", lengths.Min)
	}
}

// lengthsOf bounds the text that a piece of a rule can match.
func lengthsOf(n *syntax.Node, ofNodes map[*syntax.Node]Lengths) (lengths Lengths) {
	switch n.Op {
	case syntax.Step, syntax.Gap:
		return ofNodes[n]
	case syntax.Repeat:
		once := lengthsOf(n.Subs[0], ofNodes)
		return Lengths{product(once.Min, uint64(n.Least)), product(once.Max, uint64(n.Most))}
	case syntax.Choice:
		lengths.Min = rle.Unbounded
	}
	for _, sub := range n.Subs {
		if own := lengthsOf(sub, ofNodes); n.Op == syntax.Choice {
			lengths = Lengths{min(lengths.Min, own.Min), max(lengths.Max, own.Max)}
		} else {
			lengths = Lengths{rle.Sum(lengths.Min, own.Min), rle.Sum(lengths.Max, own.Max)}
		}
	}
	return lengths
}

// product is a times b, or Unbounded if that is less.
func product(a, b uint64) uint64 {
	if high, low := bits.Mul64(a, b); high == 0 {
		return low
	}
	return rle.Unbounded
}

// member is a value, name or test, at the first place where the rules write it.
type member struct {
	syntax.Member
	rule   int
	source string // of the rule
	values classes.Set
}

// noteMember keeps a member of a class for WarningsFor, or warns now if it is empty.
func (c *compiler) noteMember(r *Rule, m syntax.Member) {
	if m.Sort == syntax.Null || c.noted[m.Source] {
		return
	}
	values := classes.NewSet(&syntax.Class{Members: []syntax.Member{m}}, c.Symbols)
	if values.IsEmpty() {
		c.warn(r, m.At, `no number passes all of these tests; for "or", put a space between them in place of "&"`)
		return
	}
	m.Tests, c.noted[m.Source] = nil, true
	c.members = append(c.members, member{m, len(c.Rules), r.Source, values})
}

// checkOverlap warns of [>2 <8], which reads as "between" and is every number. Tests that only meet, as in
// [<0 >=0], are the way to say that.
func (c *compiler) checkOverlap(r *Rule, class *syntax.Class) {
	var above, below *syntax.Member
	for i := range class.Members {
		m := &class.Members[i]
		if m.Sort != syntax.Numbers || len(m.Tests) != 1 {
			continue
		}
		if test := m.Tests[0]; test.Operator[0] == '>' {
			if above == nil || test.Number.Cmp(above.Tests[0].Number) < 0 {
				above = m
			}
		} else if below == nil || test.Number.Cmp(below.Tests[0].Number) > 0 {
			below = m
		}
	}
	if above != nil && below != nil && above.Tests[0].Number.Cmp(below.Tests[0].Number) < 0 {
		c.warn(r, max(above.At, below.At), `every number passes one of these tests, since a space means "or"; `+
			"for those between, write %.60s&%.60s", above.Source, below.Source)
	}
}

// WarningsFor names the members of classes that none of a text's columns can hold.
func (p *Program) WarningsFor(columns []classes.ColumnType) (warnings []Fault) {
	for i := range p.members {
		m := &p.members[i]
		if len(columns) == 0 || slices.ContainsFunc(columns, m.values.Meets) {
			continue
		}
		cure := "check the number, or convert the column"
		switch {
		case m.Sort == syntax.Name && slices.Contains([]string{"nan", "na", "nat", "none", "null"}, strings.ToLower(m.Name)):
			cure = "for a missing value, write null"
		case m.Sort == syntax.Name:
			cure = "write the number that stands for it, or search the labels"
		case columns[0].OnlyLabels():
			cure = "convert the column's numerals to numbers, or write the label in quotes"
		}
		rule := syntax.Rule{Source: m.source}
		cause := rule.Errorf(m.At, "%.60s can never match, since the text holds %s; %s", m.Source, columns[0].Name, cure)
		warnings = append(warnings, Fault{m.rule, cause})
	}
	return warnings
}
