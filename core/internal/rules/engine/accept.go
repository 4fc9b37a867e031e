package engine

import (
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/classes"
	"github.com/rlematch/rlematch/core/internal/rules/compiler"
	"github.com/rlematch/rlematch/core/internal/stab"
	"github.com/rlematch/rlematch/core/internal/summary"
)

// accept turns complete occurrences into matches, for the rules that differ only in how long they must last.
type accept struct {
	in, atEnd point // the second counts only at the end of a text
	canNest   bool  // whether one occurrence can lie inside another
	rules     []uint32
	byLength  *stab.Index // of the rules, if they are many
}

func (u *accept) run(m *machine) {
	b := m.block
	var atEnds []arrival
	for _, a := range m.lists[u.atEnd] {
		if b.IsBreak(a.at) {
			atEnds = m.appended(atEnds, a)
		}
	}
	found := m.union(m.lists[u.in], atEnds)
	if len(found) == 0 {
		return
	}
	if u.canNest {
		found = m.outermost(found)
		// An occurrence that does not last as it must still hides those inside it.
		for _, rule := range u.rules {
			m.held.dropFrom(rule, found[0].start)
		}
	}
	if u.byLength != nil {
		for _, a := range found {
			u.holdOne(m, a.start, b.Position(a.at))
		}
		return
	}
	for _, rule := range u.rules {
		m.hold(rule, m.program.Rules[rule].Lasting, found)
	}
}

// holdOne gives an occurrence to each rule for which it lasts as it must.
func (u *accept) holdOne(m *machine, start, end uint64) {
	rules := u.rules
	if u.byLength != nil {
		m.numbers = u.byLength.Append(m.numbers[:0], end-start)
		rules = m.numbers
	}
	for _, rule := range rules {
		if end > start && m.program.Rules[rule].Lasting.Has(end-start) { // only a forged snapshot gives an empty one
			m.held.add(rle.Match{Pattern: int(rule), Start: start, End: end})
		}
	}
}

// outermost drops each occurrence that lies inside a later one. The starts of the others rise.
func (m *machine) outermost(found []arrival) []arrival {
	list := m.newList(len(found))
	return m.shortened(list, copyOutermost(list, found))
}

//go:noinline
func copyOutermost(out, found []arrival) int {
	n, top := 0, found[0].start
	for i := range found {
		start := found[i].start
		if start < top {
			for n > 0 && out[n-1].start >= start {
				n--
			}
		}
		n += rle.Bit(start > top) // without a branch, since an event that grows is as common as a new one
		out[n], top = found[i], start
	}
	return n + 1
}

// hold gives a rule those of some occurrences that last as they must.
func (m *machine) hold(rule uint32, lasting compiler.Lengths, found []arrival) {
	if lasting.Min > lasting.Max {
		return
	}
	room, b := m.held.room(rule, len(found)), m.block
	m.held.added(rule, copyMatches(room, found, int(rule), b.Positions(), b.Start.Position, lasting))
}

// copyMatches is a function of its own so that its loop keeps all it needs in registers.
//
//go:noinline
func copyMatches(out []rle.Match, found []arrival, pattern int, positions []uint64, base uint64, lasting compiler.Lengths) (n int) {
	least, spread := lasting.Min, lasting.Max-lasting.Min
	for i := range found {
		start, end := found[i].start, base+uint64(found[i].at)
		if positions != nil {
			end = positions[found[i].at]
		}
		out[n] = rle.Match{Pattern: pattern, Start: start, End: end}
		n += rle.Bit(end-start-least <= spread)
	}
	return n
}

// summarize is for rules of one step, whose matches are the stretches that have its lengths.
// It adds those that lie wholly in the block straight to the table.
func (u *accept) summarize(m *machine, s *classes.Stretches, lengths compiler.Lengths) {
	b := m.block
	where := summary.Block{Positions: b.Positions(), Start: b.Start.Position, FirstText: m.firstText, TextEnds: m.textEnds}
	if len(m.textEnds) == 0 {
		where.TextEnds = []uint16{uint16(b.N)}
	}
	for _, rule := range u.rules {
		lasting := m.program.Rules[rule].Lasting
		begins, ends := m.stretchesLasting(s, compiler.Lengths{Min: max(lengths.Min, lasting.Min), Max: min(lengths.Max, lasting.Max)})
		m.table.AddPlaces(int(rule), &where, begins, ends)
	}
	m.used += len(u.rules) * len(s.Begins) / 8
}

// countUpTo is the number of arrivals up to a place. It is quick where that is small.
func countUpTo(list []arrival, place uint16) (n int) {
	for n+16 <= len(list) && list[n+15].at <= place {
		n += 16
	}
	for step := 8; step > 0; step /= 2 {
		if n+step <= len(list) {
			n += step & -rle.Bit(list[n+step-1].at <= place)
		}
	}
	return n
}
