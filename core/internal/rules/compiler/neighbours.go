package compiler

import (
	"slices"
	"strings"

	"github.com/rlematch/rlematch/core/internal/rules/syntax"
)

// checkNeighbours refuses two required steps that can never stand side by side.
func (c *compiler) checkNeighbours(r *Rule, before, after *syntax.Node) {
	if why := c.whyNotNeighbours(before, after); why != "" {
		c.fail(r, after.At, "this step can never follow the one before, %s", why)
	}
}

// whyNotNeighbours gives the cause and the cure if one step's class holds the other's, and otherwise "".
func (c *compiler) whyNotNeighbours(before, after *syntax.Node) string {
	a, b := &c.Sets[c.own[before.Class]], &c.Sets[c.own[after.Class]]
	const since = "since each is a whole stretch and "
	switch {
	case a == b:
		return since + "they have one class; make them one step, or put a gap between"
	case a.Within(b):
		return since + "the second's class holds all of the first's; leave that out of the second" + without(after.Class, before.Class)
	case b.Within(a):
		return since + "the first's class holds all of the second's; leave that out of the first" + without(before.Class, after.Class)
	}
	return ""
}

func isTest(m syntax.Member) bool { return strings.ContainsAny(m.Source[:1], "<>") }

// oppositeTest writes the test that numbers pass if they fail a member, or returns "" if that is not just one test.
func oppositeTest(m syntax.Member) string {
	if !isTest(m) || len(m.Tests) != 1 {
		return ""
	}
	operator := m.Tests[0].Operator
	opposites := map[string]string{">": "<=", ">=": "<", "<": ">=", "<=": ">"}
	return opposites[operator] + strings.TrimSpace(m.Source[len(operator):])
}

// without suggests how to write one class less another, where that is simple.
func without(wide, narrow *syntax.Class) string {
	written := func(class *syntax.Class) (members []string) {
		for _, m := range class.Members {
			members = append(members, m.Source)
		}
		return members
	}
	members, dropped, negation := written(wide), written(narrow), ""
	switch only := narrow.Members[0]; {
	case narrow.Negated || len(members)+len(dropped) > 16:
		return ""
	case wide.Negated:
		members, negation = append(dropped, members...), "^"
	case len(members) == 1 && isTest(wide.Members[0]) && len(dropped) == 1 && oppositeTest(only) != "":
		members[0] += "&" + oppositeTest(only)
	default:
		kept := slices.DeleteFunc(slices.Clone(members), func(m string) bool { return slices.Contains(dropped, m) })
		if len(kept) != len(members)-len(dropped) || len(kept) == 0 {
			return ""
		}
		members = kept
	}
	if cure := strings.Join(members, " "); len(cure) < 200 {
		return ", as in [" + negation + cure + "]"
	}
	return ""
}
