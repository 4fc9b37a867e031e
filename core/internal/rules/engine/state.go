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

// state is a machine in terms of the rules alone: which occurrences are where.
type state struct {
	position uint64
	cell     uint32
	inside   []partial   // by node, and then by since
	matches  []rle.Match // not yet handed over
}

func (m *machine) state() state {
	st := state{position: m.position, cell: m.cell, inside: slices.Clone(m.partials)}
	for _, class := range m.open {
		for _, opener := range m.Openers[class].Intervals {
			st.inside = append(st.inside, partial{entry: entry{m.since[class], m.since[class]}, node: opener.Value})
		}
	}
	for _, number := range m.busy {
		for _, e := range m.gaps[number].contents(m.Nodes[m.Gaps[number]].Span) {
			st.inside = append(st.inside, partial{entry: e, node: m.Gaps[number]})
		}
	}
	slices.SortStableFunc(st.inside, func(a, b partial) int { return cmp.Compare(a.node, b.node) })
	for i := m.held.head; i < len(m.held.items); i++ {
		if it := &m.held.items[i]; it.end != 0 {
			st.matches = append(st.matches, it.match())
		}
	}
	return st
}

// restore takes a machine that has read nothing.
func (m *machine) restore(st state) {
	m.position, m.cell = st.position, st.cell
	for _, p := range st.inside {
		m.enter(p.node, p.entry)
	}
	for _, match := range st.matches {
		m.held.add(uint32(match.Pattern), match.Start, match.End)
	}
	m.release()
}

// Save writes a stream's state, but for Final. docs/formats.md is the specification.
func (s *Scanner) Save(w *wire.Writer) {
	st := s.state()
	writeCell := func(cell uint32) {
		t, key := s.Classes.Example(cell)
		w.Number(uint64(t))
		w.Number(uint64(key<<1 ^ key>>63))
	}
	if w.Number(st.position); st.position > 0 {
		writeCell(st.cell)
	}
	w.Number(uint64(len(st.inside)))
	for _, p := range st.inside {
		rule := s.Nodes[p.node].Rule
		w.Number(uint64(rule))
		w.Number(uint64(p.node - s.Rules[rule].FirstNode))
		w.Number(p.since)
		w.Number(p.start)
	}
	w.Matches(st.matches)
	w.Number(uint64(len(s.runs) - s.at))
	position := st.position
	for _, run := range s.runs[s.at:] {
		writeCell(run.Cell)
		w.Number(run.End - position)
		position = run.End
	}
}

// Restore reads what Save wrote into a new stream, and returns the position after
// all that was fed. last is the latest match that is known to have been read.
func (s *Scanner) Restore(r *wire.Reader, last rle.Match) uint64 {
	readCell := func() uint32 {
		t, zigzag := kernel.Numeric(r.UpTo(uint64(kernel.Float64), "a value's type")), r.Number()
		return s.Classes.Cell(t, int64(zigzag>>1)^-int64(zigzag&1))
	}
	st := state{position: r.UpTo(rle.MaxLength, "the position")}
	if st.position > 0 {
		st.cell = readCell()
	}
	for range r.Count(4) {
		rule := int(r.UpTo(uint64(len(s.Rules)-1), "a rule"))
		nodes := s.NodesOf(rule)
		number := r.UpTo(uint64(len(nodes)-1), "a step")
		p := partial{node: s.Rules[rule].FirstNode + uint32(number)}
		p.since = r.UpTo(st.position, "the beginning of a step")
		p.start = r.UpTo(p.since, "the start of an occurrence")
		node, before := &nodes[number], len(st.inside)-1
		if p.since == st.position || node.Op != syntax.Gap && (node.Op != syntax.Step || !s.Classes.Has(node.Class, st.cell)) ||
			before >= 0 && cmp.Or(cmp.Compare(st.inside[before].node, p.node), cmp.Compare(st.inside[before].since, p.since)) > 0 {
			r.Fail("an occurrence is impossible")
		}
		st.inside = append(st.inside, p)
	}
	st.matches = r.Matches(len(s.Rules), rle.Precedes)
	inOrder := len(st.matches) == 0 || rle.Precedes(last, st.matches[0])
	if len(st.matches) > 0 {
		last = st.matches[len(st.matches)-1]
	}
	if !inOrder || last.End > st.position || last.End == st.position && len(st.inside) > 0 {
		r.Fail("the matches do not fit the text")
	}
	s.end = st.position
	for range r.Count(3) {
		cell, length := readCell(), r.UpTo(rle.MaxLength-s.end, "a run's length")
		if s.end += length; length == 0 {
			r.Fail("a run is empty")
		}
		s.runs = append(s.runs, classes.Run{End: s.end, Cell: cell})
	}
	if r.Err() == nil {
		s.restore(st)
	}
	return s.end
}
