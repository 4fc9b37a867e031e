package engine

import (
	"cmp"
	"slices"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/classes"
	"github.com/rlematch/rlematch/core/internal/rules/syntax"
	"github.com/rlematch/rlematch/core/internal/wire"
)

// A snapshot says which occurrences are inside which steps and gaps of which rules, so that it
// does not depend on how units are shared. docs/formats.md is the specification.

// nodeOf names a step or gap as a snapshot does.
type nodeOf struct{ rule, node int }

func (n nodeOf) write(w *wire.Writer) {
	w.Number(uint64(n.rule))
	w.Number(uint64(n.node))
}

func (m *machine) readNode(r *wire.Reader) nodeOf {
	rule := int(r.UpTo(uint64(len(m.rules)-1), "a rule"))
	return nodeOf{rule, int(r.UpTo(uint64(len(m.rules[rule].slots)-1), "a step"))}
}

func (n nodeOf) compare(other nodeOf) int {
	return cmp.Or(cmp.Compare(n.rule, other.rule), cmp.Compare(n.node, other.node))
}

type occurrence struct {
	nodeOf
	entry
}

// occurrences lists what is under way. Of the rules that share a gap, the first has
// its occurrences, and each other one a pair in sameGaps: its own gap, and that of the first.
func (m *machine) occurrences() (inside []occurrence, sameGaps [][2]nodeOf) {
	listed := map[uint32]nodeOf{}
	for rule, g := range m.program.Rules {
		for i, node := range g.Nodes {
			own, slot := nodeOf{rule, i}, m.rules[rule].slots[i]
			switch {
			case node.Op == syntax.Step:
				earliest := m.steps[slot]
				if earliest.start == never && m.rules[rule].isSequence {
					earliest = m.sequences.inside(m, g.Nodes, i)
				}
				if earliest.start != never {
					inside = append(inside, occurrence{own, earliest})
				}
			case node.Op != syntax.Gap || m.gaps[slot].size() == 0:
			default:
				if first, ok := listed[slot]; ok {
					sameGaps = append(sameGaps, [2]nodeOf{own, first})
					continue
				}
				listed[slot] = own
				for _, e := range m.gaps[slot].contents(node.Lengths) {
					inside = append(inside, occurrence{own, e})
				}
			}
		}
	}
	return inside, sameGaps
}

func (s *stream) Save(w *wire.Writer) {
	m := s.borrow()
	defer s.giveBack(m)
	writeCell := func(cell uint32) {
		t, key := m.program.Classes.Example(cell)
		w.Number(uint64(t))
		w.Number(uint64(key<<1 ^ key>>63))
	}
	w.Number(m.Position)
	if m.Position > 0 {
		writeCell(m.Cell)
	}
	inside, sameGaps := m.occurrences()
	w.Number(uint64(len(inside)))
	for _, o := range inside {
		o.write(w)
		w.Number(o.since)
		w.Number(o.start)
	}
	w.Number(uint64(len(sameGaps)))
	for _, pair := range sameGaps {
		pair[0].write(w)
		pair[1].write(w)
	}

	matches := slices.Clone(s.rest())
	for _, rule := range m.held.rules {
		matches = append(matches, m.held.byRule[rule].matches[m.held.byRule[rule].head:]...)
	}
	slices.SortFunc(matches, func(a, b rle.Match) int { return rle.Bit(rle.Precedes(b, a)) - rle.Bit(rle.Precedes(a, b)) })
	w.Matches(matches)

	w.Number(uint64(len(s.pending) - s.searched))
	position := m.Position
	for _, run := range s.pending[s.searched:] {
		writeCell(run.Cell)
		w.Number(run.End - position)
		position = run.End
	}
}

func (s *stream) Restore(r *wire.Reader, last rle.Match) uint64 {
	m := s.borrow()
	defer s.giveBack(m)
	readCell := func() uint32 {
		t, zigzag := kernel.Numeric(r.UpTo(uint64(kernel.Float64), "a value's type")), r.Number()
		return m.program.Classes.Cell(t, int64(zigzag>>1)^-int64(zigzag&1))
	}
	if m.Position = r.UpTo(rle.MaxLength, "the position"); m.Position > 0 {
		m.Cell = readCell()
	}
	occurrences := m.restoreOccurrences(r)

	matches := r.Matches(len(m.rules), rle.Precedes)
	inOrder := len(matches) == 0 || rle.Precedes(last, matches[0])
	for _, match := range matches {
		m.held.add(match)
		last = match
	}
	if !inOrder || last.End > m.Position || last.End == m.Position && occurrences > 0 {
		r.Fail("the matches do not fit the text")
	}
	m.decide()
	s.refill(m)

	s.end = m.Position
	for range r.Count(3) {
		cell, length := readCell(), r.UpTo(rle.MaxLength-s.end, "a run's length")
		if length == 0 {
			r.Fail("a run is empty")
		}
		s.end += length
		s.pending = append(s.pending, classes.Run{End: s.end, Cell: cell})
	}
	return s.end
}

// restoreOccurrences reads what is under way, and returns how many occurrences were listed.
func (m *machine) restoreOccurrences(r *wire.Reader) int {
	// A gap that several rules share takes the occurrences of the first that lists any.
	listed, count := map[uint32]nodeOf{}, r.Count(4)
	var before occurrence
	for range count {
		o := occurrence{nodeOf: m.readNode(r)}
		o.since = r.UpTo(m.Position, "the beginning of a step")
		o.start = r.UpTo(o.since, "the start of an occurrence")
		node, slot := &m.program.Rules[o.rule].Nodes[o.node], m.rules[o.rule].slots[o.node]
		fits := node.Op == syntax.Gap || node.Op == syntax.Step && m.program.Classes.Has(node.Class, m.Cell)
		switch {
		case !fits || o.since == m.Position || cmp.Or(before.compare(o.nodeOf), cmp.Compare(before.since, o.since)) > 0:
			r.Fail("an occurrence is impossible")
			return count
		case node.Op == syntax.Gap:
			if _, ok := listed[slot]; !ok {
				listed[slot], m.busyGaps = o.nodeOf, append(m.busyGaps, slot)
			}
			if listed[slot] == o.nodeOf {
				m.gaps[slot].enter(node.Lengths, o.entry)
			}
		case m.rules[o.rule].isSequence && o.node == 0:
			// Sequences take over from the stretch that is open, and units finish the older occurrences.
			m.tail = append(m.tail[:0], rle.Run{Symbol: m.sequences.symbols[m.Cell], Length: m.Position - o.since})
		case m.steps[slot].start == never:
			m.keepStep(slot, o.entry)
		default:
			m.steps[slot].start = min(m.steps[slot].start, o.start)
		}
		before = o
	}
	if r.Version >= wire.WithSharedGaps {
		// The plan shares every pair of gaps that a snapshot can name, so there is nothing to copy.
		slotOf := func(n nodeOf) (uint32, bool) {
			return m.rules[n.rule].slots[n.node], m.program.Rules[n.rule].Nodes[n.node].Op == syntax.Gap
		}
		for range r.Count(4) {
			own, isGap := slotOf(m.readNode(r))
			if first, isGapToo := slotOf(m.readNode(r)); !isGap || !isGapToo || own != first {
				r.Fail("two gaps cannot have the same occurrences")
			}
		}
	}
	return count
}
