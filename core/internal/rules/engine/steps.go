package engine

import (
	"cmp"
	"slices"

	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/classes"
	"github.com/rlematch/rlematch/core/internal/rules/compiler"
	"github.com/rlematch/rlematch/core/internal/stab"
)

// source says from where occurrences come into a step or gap.
type source struct {
	point   point
	opens   bool // they also start at any stretch
	atStart bool // they also start at the start of a text
}

// stepGroup is the steps that have one source and one class, and so differ only in their lengths.
type stepGroup struct {
	source
	class, slot uint32
	members     []groupMember    // by rising minimum
	hull        compiler.Lengths // from their least minimum to their greatest maximum
	byLength    *stab.Index      // of the members, if they are many
	// wholeRules has the reader of each member, if every one is a whole rule. A summary then needs no arrivals.
	wholeRules []*accept
}

type groupMember struct {
	lengths compiler.Lengths
	out     point
}

// Above this many members, looking up each stretch's length is quicker than a pass for each member.
const mostTriedInTurn = 16

func (u *stepGroup) run(m *machine) {
	b, in, inside := m.block, m.lists[u.point], m.steps[u.slot]
	stretches := b.Stretches(u.class)

	// The ends of the stretches that an occurrence has come into. One from an earlier block goes first.
	var ended []arrival
	var carriedLength uint64
	if inside.start != never && stretches.CarriedEnd != classes.None {
		ended = append(m.newList(1)[:0], arrival{start: inside.start, at: stretches.CarriedEnd})
		carriedLength, inside.start = b.Position(stretches.CarriedEnd)-inside.since, never
	}
	if begin := stretches.OpenBegin; begin != classes.None {
		inside = entry{b.Position(begin), u.earliestAt(m, begin)}
	}
	m.keepStep(u.slot, inside)
	if u.byLength == nil && !slices.ContainsFunc(u.members, func(member groupMember) bool { return m.leadsOn(member.out) }) {
		return
	}

	known := compiler.Lengths{Min: stretches.Shortest, Max: rle.Unbounded}
	if u.wholeRules != nil && m.table != nil {
		for i, rules := range u.wholeRules {
			rules.summarize(m, stretches, u.members[i].lengths)
		}
	} else if u.opens {
		// Sifting by length is quicker on places, before they become arrivals.
		if len(in) == 0 {
			known = compiler.Lengths{Min: max(u.hull.Min, known.Min), Max: u.hull.Max}
		}
		ended = m.startingAtEach(ended, stretches, known)
	}
	if len(in) > 0 && len(stretches.Begins) > 0 {
		if u.opens {
			ended = m.union(ended, m.enteredFrom(nil, in, u.class))
		} else {
			ended = m.enteredFrom(ended, in, u.class)
		}
	}
	if u.atStart && !u.opens {
		ended = m.union(ended, m.startingWithTexts(u.class))
	}

	switch {
	case len(ended) == 0:
	case u.byLength != nil:
		u.lookUpLengths(m, ended, carriedLength)
	default:
		// Where one member's lengths include all of the next one's, the next need only sift that member's list.
		before, list := compiler.AnyLength, ended
		for _, member := range u.members {
			if member.lengths.Max > before.Max {
				before, list = compiler.AnyLength, ended
			}
			list = m.withLengths(member.lengths, list, carriedLength*uint64(rle.Bit(before.Has(carriedLength))), known)
			m.publish(member.out, list)
			before = member.lengths
		}
	}
}

// earliestAt returns the earliest start of the occurrences that can go into a step at a place.
func (s *source) earliestAt(m *machine, place uint16) uint64 {
	start, isBreak := uint64(never), m.block.IsBreak(place)
	if s.opens || s.atStart && isBreak {
		start = m.block.Position(place)
	}
	// What arrives at a break belongs to the text before it.
	if i, found := indexOfPlace(m.lists[s.point], place); found && !isBreak {
		start = min(start, m.lists[s.point][i].start)
	}
	return start
}

func indexOfPlace(list []arrival, place uint16) (int, bool) {
	return slices.BinarySearchFunc(list, place, func(a arrival, place uint16) int { return cmp.Compare(a.at, place) })
}

// stretchesLasting returns the places of the stretches that have one of some lengths. They are valid until the next call.
func (m *machine) stretchesLasting(s *classes.Stretches, lengths compiler.Lengths) (begins, ends []uint16) {
	if lengths.Min > lengths.Max {
		return nil, nil
	} else if lengths.Min <= s.Shortest && lengths.Max >= rle.MaxLength {
		return s.Begins, s.Ends
	}
	m.places, m.ends = slices.Grow(m.places[:0], len(s.Ends)), slices.Grow(m.ends[:0], len(s.Ends))
	return m.block.KeepLasting(m.places, m.ends, s, lengths.Min, lengths.Max)
}

// startingAtEach starts an occurrence with each stretch of some lengths. It returns the list first, followed by their arrivals at the stretches' ends.
func (m *machine) startingAtEach(first []arrival, s *classes.Stretches, lengths compiler.Lengths) []arrival {
	begins, ends := m.stretchesLasting(s, lengths)
	if len(begins) == 0 {
		return first
	}
	list := m.newList(len(first) + len(begins))
	out, ends := list[copy(list, first):][:len(begins)], ends[:len(begins)]
	if positions := m.block.Positions(); positions != nil {
		for i, begin := range begins {
			out[i] = arrival{positions[begin], ends[i], begin}
		}
		return list
	}
	base := m.block.Start.Position
	for i, begin := range begins {
		out[i] = arrival{base + uint64(begin), ends[i], begin}
	}
	return list
}

// startingWithTexts is startingAtEach for the stretches with which a text starts.
func (m *machine) startingWithTexts(class uint32) (list []arrival) {
	s := m.block.Stretches(class)
	for _, place := range m.block.Breaks {
		if end, ok := s.EndOf(place); ok {
			list = m.appended(list, arrival{m.block.Position(place), end, place})
		}
	}
	return list
}

// Below this many stretches, searching them is quicker than making a table of them.
const leastIndexed = 16

// enteredFrom takes each arrival at which a stretch of a class begins to that stretch's end. It returns the list first, followed by those.
func (m *machine) enteredFrom(first, in []arrival, class uint32) []arrival {
	b := m.block
	s := b.Stretches(class)
	list := m.newList(len(first) + min(len(in), len(s.Begins)) + 1)
	n := copy(list, first)
	switch {
	case len(s.Begins) < len(in)/16:
		for i, begin := range s.Begins {
			if at, found := indexOfPlace(in, begin); found && !b.IsBreak(begin) {
				list[n] = arrival{in[at].start, s.Ends[i], begin}
				n++
			}
		}
	case len(s.Begins) < leastIndexed:
		for _, a := range in {
			if end, ok := s.EndOf(a.at); ok && !b.IsBreak(a.at) {
				list[n] = arrival{a.start, end, a.at}
				n++
			}
		}
	default:
		n += copyEntered(list[n:], in, b.EndsByBegin(class))
	}
	return m.shortened(list, n)
}

// copyEntered has no branch, which the data would mispredict. It is a function of its own to keep all in registers.
//
//go:noinline
func copyEntered(out, in []arrival, ends []uint16) (n int) {
	for i := range in {
		end := ends[in[i].at]
		out[n] = arrival{in[i].start, end, in[i].at}
		n += rle.Bit(end != 0)
	}
	return n
}

// withLengths keeps the arrivals after a step whose stretch has one of some lengths. If carriedLength is not 0, the first
// stretch began in an earlier block, and is that long. The lengths of the others are already known to lie within known.
func (m *machine) withLengths(lengths compiler.Lengths, ended []arrival, carriedLength uint64, known compiler.Lengths) []arrival {
	carried := rle.Bit(carriedLength > 0)
	n := carried & rle.Bit(lengths.Has(carriedLength))
	if lengths.Min <= known.Min && lengths.Max >= min(known.Max, rle.MaxLength) {
		return ended[carried-n:]
	}
	if lengths.Min > lengths.Max || len(ended) == 0 {
		return nil
	}
	list, least, spread := m.newList(len(ended)), lengths.Min, lengths.Max-lengths.Min
	list[0] = ended[0]
	return m.shortened(list, n+copyLasting(list[n:], ended[carried:], m.block.Positions(), least, spread))
}

// copyLasting is a function of its own so that its loops keep all they need in registers.
//
//go:noinline
func copyLasting(out, ended []arrival, positions []uint64, least, spread uint64) (n int) {
	if positions == nil {
		for i := range ended {
			out[n] = ended[i]
			n += rle.Bit(uint64(ended[i].at-ended[i].from)-least <= spread)
		}
		return n
	}
	for i := range ended {
		out[n] = ended[i]
		n += rle.Bit(positions[ended[i].at]-positions[ended[i].from]-least <= spread)
	}
	return n
}

func (u *stepGroup) lookUpLengths(m *machine, ended []arrival, carriedLength uint64) {
	first := len(m.published)
	for i, a := range ended {
		length := carriedLength
		if i > 0 || length == 0 {
			length = m.block.Position(a.at) - m.block.Position(a.from)
		}
		m.numbers = u.byLength.Append(m.numbers[:0], length)
		for _, out := range m.numbers {
			if m.lists[out] == nil {
				m.published = append(m.published, point(out))
			}
			m.lists[out] = m.appended(m.lists[out], a)
		}
	}
	for _, out := range m.published[first:] {
		m.wake(out)
	}
}
