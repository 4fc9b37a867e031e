package engine

import (
	"encoding/binary"
	"slices"

	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/classes"
)

// state is what a machine has under way, in memory that follows only that. A stream keeps it between calls.
type state struct {
	classes.Boundary
	// For each step, as varints: its slot and its since, each less those of the step before, and since less start.
	// One value can be inside a thousand steps, which so take a few bytes each.
	steps  []byte
	gaps   []storedGap
	held   []ruleQueue // none is empty
	tail   []rle.Run
	unsure rle.Match // as in held, or zero in a new state
}

type storedGap struct {
	slot uint32
	gap
}

// load moves a state into a machine that is at the start of a text.
func (m *machine) load(s *state) {
	m.Boundary, m.tail = s.Boundary, append(m.tail, s.tail...)
	if s.unsure != (rle.Match{}) {
		m.held.unsure = s.unsure
	}
	var slot, since int64
	for packed := s.steps; len(packed) > 0; {
		var fields [3]int64
		for i := range fields {
			value, size := binary.Varint(packed)
			fields[i], packed = value, packed[size:]
		}
		slot, since = slot+fields[0], since+fields[1]
		m.keepStep(uint32(slot), entry{uint64(since), uint64(since - fields[2])})
	}
	for _, stored := range s.gaps {
		m.gaps[stored.slot], m.busyGaps = stored.gap, append(m.busyGaps, stored.slot)
	}
	for _, q := range s.held {
		rule := uint32(q.matches[q.head].Pattern)
		m.held.byRule[rule], m.held.rules = q, append(m.held.rules, rule)
	}
	clear(s.gaps)
	clear(s.held)
	s.steps, s.gaps, s.held, s.tail = s.steps[:0], s.gaps[:0], s.held[:0], s.tail[:0]
}

// store moves what is under way into a state that has been loaded, or is new. The machine must then be reset.
func (m *machine) store(s *state) {
	s.Boundary, s.tail, s.unsure = m.Boundary, append(s.tail, m.tail...), m.held.unsure
	var slot, since int64
	for _, own := range m.busySteps {
		inside := m.steps[own]
		for _, field := range [...]int64{int64(own) - slot, int64(inside.since) - since, int64(inside.since - inside.start)} {
			s.steps = binary.AppendVarint(s.steps, field)
		}
		slot, since = int64(own), int64(inside.since)
	}
	// A buffer that a block has made large stays with the machine.
	for _, own := range m.busyGaps {
		if g := &m.gaps[own]; g.isOversized() {
			s.gaps = append(s.gaps, storedGap{own, g.clone()})
		} else {
			s.gaps, *g = append(s.gaps, storedGap{own, *g}), gap{}
		}
	}
	for _, rule := range m.held.rules {
		switch q := &m.held.byRule[rule]; {
		case q.head == len(q.matches):
		case rle.Oversized(q.matches[q.head:], q.matches):
			s.held = append(s.held, q.clone())
		default:
			s.held, *q = append(s.held, *q), ruleQueue{}
		}
	}
	s.steps, s.gaps, s.held = fitted(s.steps), fitted(s.gaps), fitted(s.held)
}

func fitted[T any](items []T) []T {
	if rle.Oversized(items, items) {
		return append([]T(nil), items...)
	}
	return items
}

// size is about how many entries a copy takes.
func (s *state) size() int {
	n := len(s.steps)/4 + len(s.tail) + s.matches()
	for i := range s.gaps {
		n += s.gaps[i].size()
	}
	return n
}

func (s *state) matches() (n int) {
	for _, q := range s.held {
		n += len(q.matches) - q.head
	}
	return n
}

// clone returns a copy, with what cloneGap makes of each gap.
func (s *state) clone(cloneGap func(*storedGap) gap) state {
	clone := state{s.Boundary, slices.Clone(s.steps), slices.Clone(s.gaps), slices.Clone(s.held), slices.Clone(s.tail), s.unsure}
	for i := range clone.gaps {
		clone.gaps[i].gap = cloneGap(&s.gaps[i])
	}
	for i := range clone.held {
		clone.held[i] = s.held[i].clone()
	}
	return clone
}

func wholeGap(stored *storedGap) gap { return stored.clone() }
