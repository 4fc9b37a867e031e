package syntax

import (
	"math/big"
	"strings"
)

type parser struct {
	scanner
	depth int
}

// Parse reads one rule.
func Parse(source string) (_ *Rule, fault *Error) {
	defer catch(&fault)
	p := parser{scanner: scanner{source: source}}
	if len(source) > MaxBytes {
		p.exceed(0, "a rule has at most %d bytes", MaxBytes)
	}
	rule := &Rule{Source: source, Root: p.choice()}
	if p.atUntil() {
		rule.Root, rule.IsUntil = p.until(rule.Root), true
	}
	if p.atLasting() {
		p.name()
		if p.peek() != '{' {
			p.unexpected(`bounds after "lasting", such as {200,} (a label of that name needs quotes)`)
		}
		rule.Lasting = p.bounds()
		if p.peek() != atEnd {
			p.fail(p.at, `"lasting" and its bounds end a rule; move them after this`)
		}
	}
	if p.peek() != atEnd {
		p.fail(p.at, `this ")" closes nothing; remove it, or add a "("`)
	}
	return rule, nil
}

func (p *parser) atLasting() bool { return p.peek() == 'l' && p.word(p.at) == "lasting" }

// atUntil needs the colon, since until alone is a name.
func (p *parser) atUntil() bool {
	return p.peek() == 'u' && p.word(p.at) == "until" && strings.HasPrefix(strings.TrimSpace(p.source[p.at+len("until"):]), ":")
}

const untilForm = `a rule with "until:" is one step, "until:" and one step, as in [>=3] until: [<1]`

// until reads from "until:" to the end of the second step.
func (p *parser) until(first *Node) *Node {
	gap := &Node{Op: Gap, At: p.at, Steps: 1}
	p.checkBesideUntil(first)
	p.name()
	p.take(":")
	second := p.choice()
	p.checkBesideUntil(second)
	if p.atUntil() {
		p.fail(p.at, "%s; drop this second one", untilForm)
	}
	return &Node{Op: Sequence, At: first.At, Subs: []*Node{first, gap, second}, Steps: 3}
}

func (p *parser) checkBesideUntil(n *Node) {
	switch {
	case n.Op == Repeat && n.Least == 0 && n.Subs[0].Op == Step:
		p.fail(n.At, `a step beside "until:" cannot be absent; drop its ?, * or minimum of 0, and write {1,9} for {,9}`)
	case n.Op != Step:
		p.fail(n.At, "%s; this is not one step", untilForm)
	}
}

func (p *parser) checkSteps(n *Node, at int) {
	if n.Steps > MaxSteps {
		p.exceed(at, "a rule has at most %d steps and gaps, with its repeats unrolled; use * or +, or several rules", MaxSteps)
	}
}

// list reads what item gives for as long as more says so. One item stands for itself.
func (p *parser) list(op Op, item func() *Node, more func() bool) *Node {
	n := &Node{Op: op}
	for len(n.Subs) == 0 || more() {
		sub := item()
		n.Subs, n.Steps = append(n.Subs, sub), n.Steps+sub.Steps
		p.checkSteps(n, sub.At)
	}
	n.At = n.Subs[0].At
	if len(n.Subs) == 1 {
		return n.Subs[0]
	}
	return n
}

func (p *parser) choice() *Node {
	return p.list(Choice, p.sequence, func() bool { return p.take("|") })
}

func (p *parser) sequence() *Node {
	return p.list(Sequence, p.item, func() bool {
		r := p.peek()
		return r != atEnd && r != '|' && r != ')' && !p.atLasting() && !p.atUntil()
	})
}

func (p *parser) item() *Node {
	p.peek()
	n := &Node{At: p.at, Steps: 1, Bounds: Bounds{Min: &Amount{Value: big.NewRat(1, 1), At: -1}}}
	switch {
	case p.take("^"):
		return &Node{Op: Start, At: n.At, Steps: 1}
	case p.take("$"):
		return &Node{Op: End, At: n.At, Steps: 1}
	case p.take("("):
		return p.group(n.At)
	case p.take("."):
		n.Op = Gap
	default:
		n.Class = p.class()
	}
	bounded := p.peek() == '{'
	if bounded {
		n.Bounds = p.bounds()
	}
	least, most := p.quantifier()
	switch {
	case n.Op == Gap && !bounded && least == 0:
		n.Bounds.Min = nil
	case n.Op == Gap && bounded:
		return p.repeat(n, least, most, n.At)
	case n.Op == Step && (least == 0 || n.Bounds.AllowZero()):
		// A stretch is whole, so none follows another of its class.
		return p.repeat(n, 0, 1, n.At)
	}
	return n
}

func (p *parser) quantifier() (least, most int) {
	switch {
	case p.take("?"):
		return 0, 1
	case p.take("*"):
		return 0, Forever
	case p.take("+"):
		return 1, Forever
	}
	return 1, 1
}

func (p *parser) repeat(sub *Node, least, most, at int) *Node {
	if least == 1 && most == 1 {
		return sub
	}
	n := &Node{Op: Repeat, At: sub.At, Subs: []*Node{sub}, Least: least, Most: most, Steps: sub.Steps * max(least, most, 1)}
	p.checkSteps(n, at)
	return n
}

func (p *parser) group(at int) *Node {
	if p.depth++; p.depth > MaxDepth {
		p.exceed(at, "parentheses nest at most %d deep", MaxDepth)
	}
	n := p.choice()
	if p.atLasting() {
		p.fail(p.at, `"lasting" applies to the whole rule; move it to the end`)
	}
	if p.atUntil() {
		p.fail(p.at, "%s; it cannot stand in a group", untilForm)
	}
	if !p.take(")") {
		p.fail(at, `this "(" is not closed; add a ")"`)
	}
	p.depth--
	if p.peek() == '{' {
		at := p.at
		bounds := p.bounds()
		n = p.repeat(n, p.count(bounds.Min, 0), p.count(bounds.Max, Forever), at)
	}
	least, most := p.quantifier()
	return p.repeat(n, least, most, at)
}

func (p *parser) count(a *Amount, absent int) int {
	switch {
	case a == nil:
		return absent
	case a.Timed || !a.Value.IsInt():
		p.fail(a.At, `bounds on a group count its repeats; for its length, end the rule with "lasting" and bounds`)
	case a.Value.Cmp(big.NewRat(MaxSteps, 1)) > 0:
		return MaxSteps + 1
	}
	return int(a.Value.Num().Int64())
}

func (p *parser) bounds() (b Bounds) {
	p.take("{")
	if p.peek() != ',' {
		b.Min = p.amount()
	}
	b.Max = b.Min
	if p.take(",") {
		b.Max = nil
		if p.peek() != '}' {
			b.Max = p.amount()
		}
	}
	if !p.take("}") {
		p.unexpected(`"}", as in {3}, {3,}, {,9} or {3,9}`)
	}
	if b.Min != nil && b.Max != nil && b.Min.Timed == b.Max.Timed && b.Min.Value.Cmp(b.Max.Value) > 0 {
		p.fail(b.Min.At, "the minimum is above the maximum; swap them")
	}
	return b
}

func (p *parser) class() *Class {
	at := p.at
	if p.atUntil() {
		p.fail(at, "%s; a step is missing before this", untilForm)
	}
	if !p.take("[") {
		if strings.ContainsRune("<>", p.peek()) {
			p.fail(at, "a test goes in brackets, as in [>=2]")
		}
		if p.atLasting() {
			p.fail(at, `"lasting" must follow steps; a label of that name needs quotes`)
		}
		if p.peek() == '+' {
			p.unexpected("a step")
		}
		class := &Class{Members: []Member{p.value("a step, a gap, an anchor or a group")}}
		if strings.HasPrefix(p.source[p.at:], "..") {
			p.fail(at, "an interval goes in brackets, as in [1..3]")
		}
		return class
	}
	class := &Class{Negated: p.take("^")}
	for len(class.Members) == 0 || !p.take("]") {
		if p.peek() == atEnd {
			p.fail(at, `this "[" is not closed; add a "]"`)
		}
		class.Members = append(class.Members, p.member())
	}
	return class
}

func (p *parser) member() Member {
	if strings.ContainsRune("<>", p.peek()) {
		m := Member{Sort: Numbers, At: p.at}
		for len(m.Tests) == 0 || p.take("&") {
			m.Tests = append(m.Tests, p.test())
			m.Source = p.source[m.At:p.at]
		}
		return m
	}
	isNumber := p.atNumber()
	m := p.value(`a value or a test (spaces separate them, and labels such as "a-b" need quotes)`)
	if isNumber && p.take("..") {
		m.Tests[1].Number = p.loneNumber()
		m.Sort, m.Source = Numbers, p.source[m.At:p.at]
		if m.Tests[0].Number.Cmp(m.Tests[1].Number) > 0 {
			p.fail(m.At, "the minimum is above the maximum; swap them")
		}
	}
	return m
}

func (p *parser) test() Test {
	for _, operator := range []string{"<=", ">=", "<", ">"} {
		if p.take(operator) {
			return Test{operator, p.loneNumber()}
		}
	}
	p.unexpected("<, <=, > or >=")
	return Test{}
}

// loneNumber reads a number that is not the start of a longer word.
func (p *parser) loneNumber() *big.Rat {
	p.peek()
	at := p.at
	number := p.number()
	if p.word(p.at) != "" || strings.HasPrefix(p.source[p.at:], "-") {
		p.fail(at, `this is neither a number nor a name; write a label in quotes, as in "1_TssA", and an interval as [1..3]`)
	}
	return number
}

func (p *parser) value(wanted string) Member {
	r := p.peek()
	m, number := Member{At: p.at}, (*big.Rat)(nil)
	switch {
	case r == '"':
		m.Name = p.quoted()
	case p.atNumber():
		number = p.loneNumber()
	case !beginsName(r):
		p.unexpected(wanted)
	default:
		switch m.Name = p.name(); m.Name {
		case "null":
			m.Sort = Null
		case "true":
			number = big.NewRat(1, 1)
		case "false":
			number = big.NewRat(0, 1)
		}
		if strings.HasPrefix(p.source[p.at:], "-") {
			p.fail(m.At, `a label with "-" in it needs quotes`)
		}
	}
	if number != nil {
		m.Sort, m.Tests = Value, []Test{{">=", number}, {"<=", number}}
	}
	m.Source = p.source[m.At:p.at]
	return m
}
