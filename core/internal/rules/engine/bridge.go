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
	all := m.lastingSo(u.step, m.startingAtEach(nil, stretches), 0, stretches.Shortest)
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

// joinInText appends to out the arrivals after some stretches of one text. It leaves in the gap
// what may go on after them, but of the arrivals in, only those up to a limit.
func (u *bridge) joinInText(m *machine, out, stretches, in []arrival, limit uint16) []arrival {
	b, g := m.block, &m.gaps[u.gapSlot]
	if len(stretches) > 0 {
		// First each stretch gets the earliest start that comes to it other than from the stretch before.
		own := out[len(out):][:len(stretches)]
		for i, a := range stretches {
			own[i].start = a.start | uint64(rle.Bit(u.opens)-1)
		}
		// The gap is not empty if the minimum is 1, and a stretch's start is where it begins.
		i, least := 0, uint16(u.gap.Min)
		for ; len(in) > 0 && in[0].at+least <= stretches[len(stretches)-1].from; in = in[1:] {
			for stretches[i].from < in[0].at+least {
				i++
			}
			own[i].start = min(own[i].start, in[0].start|-uint64(rle.Bit(stretches[i].start-b.Position(in[0].at) > u.gap.Max)))
		}
		own[0].start = min(own[0].start, g.leaving(u.gap, stretches[0].start))

		n, start, end, reach := 0, uint64(never), uint64(0), u.gap.Max
		for i, a := range stretches {
			start = min(own[i].start, start|-uint64(rle.Bit(a.start-end > reach)))
			own[n], end = arrival{start: start, at: a.at}, b.Position(a.at)
			n += rle.Bit(start != never)
		}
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
