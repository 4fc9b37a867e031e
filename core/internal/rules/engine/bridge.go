package engine

import (
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/classes"
	"github.com/rlematch/rlematch/core/internal/rules/compiler"
)

// bridge is a loop (G S)* of a gap and a step, where any two stretches of S are far enough
// apart for the gap's minimum. Whatever could cross the gap to a stretch of S could also cross
// to the stretch before and go on from there. So each stretch needs only the one before it and
// what has entered the gap since, which takes no events and few branches. Its state is a loop's.
type bridge struct {
	in, out           point // before the gap, and after the step
	opens             bool  // whether an occurrence also starts at each stretch, as in S (G S)*
	class             uint32
	gap, step         compiler.Lengths
	gapSlot, stepSlot uint32
}

func (u *bridge) run(m *machine) {
	b, in, g, inside := m.block, m.lists[u.in], &m.gaps[u.gapSlot], m.steps[u.stepSlot]
	stretches := b.Stretches(u.class)
	all := m.startingAtEach(nil, stretches, u.step)
	out := m.newList(1 + len(all))[:0]

	var carried []arrival
	if end := stretches.CarriedEnd; inside.start != never && end != classes.None {
		if u.step.Has(b.Position(end) - inside.since) {
			carried = append(out, arrival{start: inside.start, at: end})
			out, in = carried, m.union(carried, in)
		}
		inside.start = never
	}
	for _, place := range b.Breaks {
		stretchesBefore, inBefore := countUpTo(all, place), countUpTo(in, place)
		out = u.joinInText(m, out, all[:stretchesBefore], in[:inBefore], classes.None)
		all, in = all[stretchesBefore:], in[inBefore:]
		g.empty()
	}
	out = u.joinInText(m, out, all, in, stretches.OpenBegin)
	if begin := stretches.OpenBegin; begin != classes.None {
		inside = entry{b.Position(begin), g.leaving(u.gap, b.Position(begin))}
		if u.opens {
			inside.start = min(inside.start, inside.since)
		}
		for _, a := range in[countUpTo(in, begin):] {
			g.enter(u.gap, entry{b.Position(a.at), a.start})
		}
	}
	m.keepStep(u.stepSlot, inside)
	m.keepGap(u.gapSlot)
	m.publish(u.out, out)
}

// joinInText appends to out the arrivals after some stretches of one text, whose starts it overwrites. It leaves
// in the gap what may go on after them, but of the arrivals in, only those up to a limit.
func (u *bridge) joinInText(m *machine, out, stretches, in []arrival, limit uint16) []arrival {
	b, g := m.block, &m.gaps[u.gapSlot]
	if len(stretches) > 0 {
		// First each stretch gets the earliest start that comes to it other than from the stretch before.
		if !u.opens {
			for i := range stretches {
				stretches[i].start = never
			}
		}
		// The gap is not empty if the minimum is 1.
		i, least := 0, uint16(u.gap.Min)
		for ; len(in) > 0 && in[0].at+least <= stretches[len(stretches)-1].from; in = in[1:] {
			for stretches[i].from < in[0].at+least {
				i++
			}
			isTooFar := b.Position(stretches[i].from)-b.Position(in[0].at) > u.gap.Max
			stretches[i].start = min(stretches[i].start, in[0].start|-uint64(rle.Bit(isTooFar)))
		}
		stretches[0].start = min(stretches[0].start, g.leaving(u.gap, b.Position(stretches[0].from)))

		n, start := joinNeighbours(out[len(out):cap(out)], stretches, b.Positions(), u.gap.Max)
		out = out[:len(out)+n]
		g.empty()
		if start != never {
			in = m.union(in, out[len(out)-1:])
		}
	}
	for _, a := range in[:countUpTo(in, limit)] {
		g.enter(u.gap, entry{b.Position(a.at), a.start})
	}
	return out
}

// joinNeighbours hands each stretch's start on to the next, if that is within reach, and copies those that then have
// one. It returns their number, and the last stretch's start. It is a function of its own to keep all in registers.
//
//go:noinline
func joinNeighbours(out, stretches []arrival, positions []uint64, reach uint64) (n int, start uint64) {
	start, before := never, uint64(0)
	for i := range stretches {
		a := &stretches[i]
		begin, end := uint64(a.from), uint64(a.at)
		if positions != nil {
			begin, end = positions[begin], positions[end]
		}
		start, before = min(a.start, start|-uint64(rle.Bit(begin-before > reach))), end
		out[n].start, out[n].at = start, a.at
		n += rle.Bit(start != never)
	}
	return n, start
}
