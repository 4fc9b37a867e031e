package compiler

import (
	"github.com/rlematch/rlematch/core/internal/rules/syntax"
)

// separateSteps refuses a rule with "until:" whose two classes share a value.
func (c *compiler) separateSteps(r *Rule, g *Graph) {
	first, second := &c.Sets[g.Nodes[0].Class], &c.Sets[g.Nodes[2].Class]
	if first.SharesWith(second) {
		c.fail(r, r.nodes[2].At, `the classes before and after "until:" share a value, which would both begin and end a match; `+
			"leave it out of one%s", without(r.nodes[2].Class, r.nodes[0].Class))
		return
	}
	// Floats may round two numbers to one, such as 2^24 and 2^24+1. That one counts as the first's.
	g.Nodes[2].Class = c.numberOf(second.Without(first))
}

// checkBareUntil warns of the name until, which is more likely "until:" without its colon.
// If the rule has a fault, that may be its cause, so the fault says so too.
func (c *compiler) checkBareUntil(r *Rule) {
	const hint = `until without a colon is a name; to end a match on another condition write "until:", as in [>=3] until: [<1], ` +
		`and for the label write "until" in quotes`
	at := -1
	r.Root.Walk(func(n *syntax.Node) {
		for i := 0; n.Class != nil && i < len(n.Class.Members) && at < 0; i++ {
			if member := &n.Class.Members[i]; member.Source == "until" {
				at = member.At
			}
		}
	})
	if at >= 0 && c.fault != nil {
		c.fault.Cause.Why += "; note that " + hint
	} else if at >= 0 {
		c.warn(r, at, "%s", hint)
	}
}

// untilCure suggests "until:" for a step of one test that was to go on while a wider test holds.
func untilCure(before, after *syntax.Class) string {
	if before.Negated || after.Negated || len(before.Members) != 1 || len(after.Members) != 1 {
		return ""
	}
	opposite := oppositeTest(after.Members[0])
	if opposite == "" || len(before.Members[0].Source)+len(opposite) > 100 {
		return ""
	}
	return "; or, for an event that goes on while the second holds, write [" + before.Members[0].Source + "] until: [" + opposite + "]"
}
