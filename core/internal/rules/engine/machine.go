// Package engine runs compiled rules over a text, in one pass.
//
// Each class has one current stretch, so the occurrences that have come to a
// step differ only in where they started. A later start cannot give an
// outermost match, so only the earliest is kept. A gap keeps a monotone queue.
// A finished occurrence is held until none that starts as early is under way.
// All of this happens at the boundaries between runs of cells, so no cost
// depends on a length or a bound.
package engine

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/rlematch/rlematch/core/internal/rules/classes"
	"github.com/rlematch/rlematch/core/internal/rules/compiler"
)

// partial is the earliest occurrence that is inside a step.
type partial struct {
	entry
	node, class uint32
}

// occurrence has come past a node, or to the end of a rule.
type occurrence struct {
	start uint64
	of    uint32
}

// machine has read the text up to position, where a run of cell may go on.
type machine struct {
	*compiler.Program
	position uint64
	cell     uint32

	partials []partial
	slots    []uint32 // by node: its place among the partials, if that place says so too
	// A match's first step is not tracked by itself, but through its class.
	open  []uint32
	since []uint64 // by class: where its stretch began, if it is open; otherwise never
	gaps  []gap
	busy  []uint32 // the gaps that may have entries
	held  held

	work int // since it was last cleared
	// Scratch.
	passed, found []occurrence
	list          []uint32
	earliest      []uint64 // by rule; never, between uses
}

func newMachine(p *compiler.Program) machine {
	return machine{
		Program: p, slots: make([]uint32, len(p.Nodes)), since: slices.Repeat([]uint64{never}, p.Classes.Len()),
		gaps: make([]gap, len(p.Gaps)), held: held{base: 1, latest: make([]int, len(p.Rules))},
		earliest: slices.Repeat([]uint64{never}, len(p.Rules)),
	}
}

// forget drops all that is under way, in time that follows only that.
func (m *machine) forget() {
	for _, class := range m.open {
		m.since[class] = never
	}
	for _, g := range m.busy {
		m.gaps[g].empty()
	}
	m.partials, m.open, m.busy = m.partials[:0], m.open[:0], m.busy[:0]
}

// maxWork ends a call early, so that its caller gets to check in, and matches do not pile up.
const maxWork = 1 << 13

// run reads some of the runs, and returns how many.
func (m *machine) run(runs []classes.Run) int {
	for i, run := range runs {
		if run.Cell != m.cell {
			if m.work > maxWork {
				return i
			}
			if m.Opens[run.Cell] || len(m.partials)+len(m.open)+len(m.busy) > 0 || m.cell == classes.Nothing {
				m.cross(run.Cell)
			}
		}
		m.cell, m.position = run.Cell, run.End
	}
	return len(runs)
}

// cross takes the machine over the boundary to a run of another cell.
func (m *machine) cross(next uint32) {
	m.work += 1 + len(m.partials) + len(m.open) + len(m.busy)
	if m.cell == classes.Nothing {
		m.lead(m.AtStart, 0, next)
	}
	m.passed = m.passed[:0]
	if len(m.partials)+len(m.open) > 0 {
		m.endStretches(next, false)
	}
	m.found = m.found[:0]
	for _, o := range m.passed {
		node := &m.Nodes[o.of]
		if m.lead(node.Follows, o.start, next); node.Last {
			m.found = append(m.found, occurrence{o.start, node.Rule})
		}
	}
	if len(m.found) > 0 {
		for _, o := range m.earliestOfEach(m.found) {
			m.hold(o)
		}
	}
	if len(m.busy) > 0 {
		m.leaveGaps(next)
	}
	if m.Opens[next] {
		m.openClasses(next)
	}
}

// endStretches lists in passed the steps that are complete if a cell comes
// next. Unless it is only to look, it drops those whose stretch then ends.
func (m *machine) endStretches(next uint32, look bool) {
	kept := 0
	for _, p := range m.partials {
		if m.Classes.Has(p.class, next) {
			m.partials[kept] = p
			kept++
		} else if m.Nodes[p.node].Has(m.position - p.since) {
			m.passed = append(m.passed, occurrence{p.start, p.node})
		}
	}
	open := 0
	for _, class := range m.open {
		if m.Classes.Has(class, next) {
			m.open[open] = class
			open++
			continue
		}
		m.list = m.Openers[class].Append(m.list[:0], m.position-m.since[class])
		for _, node := range m.list {
			m.passed = append(m.passed, occurrence{m.since[class], node})
		}
		if !look {
			m.since[class] = never
		}
	}
	if !look {
		m.partials, m.open = m.partials[:kept], m.open[:open]
	}
}

// lead brings an occurrence to those of some nodes that can begin here.
func (m *machine) lead(nodes []uint32, start uint64, next uint32) {
	m.work += len(nodes)
	for _, id := range nodes {
		node := &m.Nodes[id]
		if node.Gap != compiler.NoGap || m.Classes.Has(node.Class, next) && !m.Classes.Has(node.Class, m.cell) {
			m.enter(id, entry{m.position, start})
		}
	}
}

func (m *machine) enter(id uint32, e entry) {
	node := &m.Nodes[id]
	if node.Gap != compiler.NoGap {
		g := &m.gaps[node.Gap]
		if g.enter(node.Span, e); !g.listed {
			g.listed, m.busy = true, append(m.busy, node.Gap)
		}
	} else if slot := m.slots[id]; int(slot) < len(m.partials) && m.partials[slot].node == id {
		m.partials[slot].start = min(m.partials[slot].start, e.start)
	} else {
		m.slots[id], m.partials = uint32(len(m.partials)), append(m.partials, partial{e, id, node.Class})
	}
}

func (m *machine) leaveGaps(next uint32) {
	kept := 0
	for _, number := range m.busy {
		g, node := &m.gaps[number], &m.Nodes[m.Gaps[number]]
		if start := g.leaving(node.Span, m.position); start != never {
			m.lead(node.Follows, start, next)
		}
		if g.all.least(m.position, node.Max) == never {
			g.empty()
			continue
		}
		m.busy[kept] = number
		kept++
	}
	m.busy = m.busy[:kept]
}

func (m *machine) openClasses(next uint32) {
	for begun := m.Classes.Mask(next) &^ m.Classes.Mask(m.cell) & m.OpeningMask; begun != 0; begun &= begun - 1 {
		class := bits.TrailingZeros64(begun)
		m.since[class], m.open = m.position, append(m.open, uint32(class))
	}
	if len(m.Opening.Intervals) == 0 {
		return
	}
	m.list = m.Opening.Append(m.list[:0], uint64(next))
	for _, class := range m.list {
		if !m.Classes.Has(class, m.cell) {
			m.since[class], m.open = m.position, append(m.open, class)
		}
	}
}

// earliestOfEach keeps one occurrence for each rule, and puts them in the order of reporting.
func (m *machine) earliestOfEach(found []occurrence) []occurrence {
	if len(found) < 2 {
		return found
	}
	m.work += len(found)
	kept := found[:0]
	for _, o := range found {
		if m.earliest[o.of] == never {
			kept = append(kept, o)
		}
		m.earliest[o.of] = min(m.earliest[o.of], o.start)
	}
	for i, o := range kept {
		kept[i].start, m.earliest[o.of] = m.earliest[o.of], never
	}
	slices.SortFunc(kept, func(a, b occurrence) int { return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.of, b.of)) })
	return kept
}

// hold takes an occurrence that ends here. One that does not last as it must still swallows others.
func (m *machine) hold(o occurrence) {
	if m.held.swallow(o.of, o.start); m.Rules[o.of].Lasting.Has(m.position - o.start) {
		m.held.add(o.of, o.start, m.position)
	}
}

// atEnd returns the occurrences that would end with the text if it ended here. It changes nothing that matters.
func (m *machine) atEnd() []occurrence {
	m.passed, m.found = m.passed[:0], m.found[:0]
	m.endStretches(classes.Nothing, true)
	for _, number := range m.busy {
		if start := m.gaps[number].leaving(m.Nodes[m.Gaps[number]].Span, m.position); start != never {
			m.passed = append(m.passed, occurrence{start, m.Gaps[number]})
		}
	}
	for _, o := range m.passed {
		if node := &m.Nodes[o.of]; node.LastAtEnd {
			m.found = append(m.found, occurrence{o.start, node.Rule})
		}
	}
	return m.earliestOfEach(m.found)
}

func (m *machine) finish() {
	for _, o := range m.atEnd() {
		m.hold(o)
	}
	m.forget()
}

// deciding calls body with a test of whether an item can no longer be swallowed.
func (m *machine) deciding(body func(isDecided func(*item) bool)) {
	m.list = m.list[:0]
	horizon := uint64(never)
	note := func(rule uint32, start uint64) {
		m.earliest[rule], m.list, horizon = min(m.earliest[rule], start), append(m.list, rule), min(horizon, start)
	}
	for _, p := range m.partials {
		if node := &m.Nodes[p.node]; m.position-p.since <= node.Max {
			note(node.Rule, p.start)
		}
	}
	for _, number := range m.busy {
		node := &m.Nodes[m.Gaps[number]]
		note(node.Rule, m.gaps[number].all.least(m.position, node.Max))
	}
	for _, class := range m.open {
		horizon = min(horizon, m.since[class])
	}
	body(func(it *item) bool {
		return it.start < horizon || it.start < m.earliest[it.rule] && !slices.ContainsFunc(m.Rules[it.rule].Openers, func(id uint32) bool {
			since := m.since[m.Nodes[id].Class]
			return since <= it.start && m.position-since <= m.Nodes[id].Max
		})
	})
	for _, rule := range m.list {
		m.earliest[rule] = never
	}
}

// release decides the matches before the first that may still be swallowed.
func (m *machine) release() {
	h := &m.held
	if h.decided == len(h.items) {
		return
	}
	m.deciding(func(isDecided func(*item) bool) {
		for ; h.decided < len(h.items); h.decided++ {
			if it := &h.items[h.decided]; it.end == 0 {
				h.dead--
			} else if !isDecided(it) {
				return
			}
		}
	})
}

// inGaps is the number of entries that all gaps hold.
func (m *machine) inGaps() (n int) {
	for _, number := range m.busy {
		n += m.gaps[number].size()
	}
	return n
}
