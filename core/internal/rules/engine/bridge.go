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
	if len(all) > 0 {
		in = u.enterStretches(m, all, in)
		n, lastStart := joinNeighbours(out[len(out):cap(out)], all, b.Positions(), b.Texts(), u.gap.Max)
		out = out[:len(out)+n]
		g.empty()
		if lastStart != never {
			in = m.union(in, out[len(out)-1:])
		}
	}
	if len(b.Breaks) > 0 {
		in = in[countUpTo(in, b.Breaks[len(b.Breaks)-1]):]
		g.empty()
	}
	enterGap := func(limit uint16) {
		for ; len(in) > 0 && in[0].at <= limit; in = in[1:] {
			g.enter(u.gap, entry{b.Position(in[0].at), in[0].start})
		}
	}
	if begin := stretches.OpenBegin; begin != classes.None {
		enterGap(begin)
		inside = entry{b.Position(begin), g.leaving(u.gap, b.Position(begin))}
		if u.opens {
			inside.start = min(inside.start, inside.since)
		}
	}
	enterGap(classes.None)
	m.keepStep(u.stepSlot, inside)
	m.keepGap(u.gapSlot)
	m.publish(u.out, out)
}

// enterStretches gives each of some stretches the earliest start that comes to it other than from the stretch
// before. It returns the arrivals that come too late for all of them.
func (u *bridge) enterStretches(m *machine, stretches, in []arrival) []arrival {
	b, texts := m.block, m.block.Texts()
	if !u.opens {
		for i := range stretches {
			stretches[i].start = never
		}
	}
	// The gap's minimum is 0 or 1, and so is as many places.
	i, least := 0, uint16(u.gap.Min)
	for ; len(in) > 0 && in[0].at+least <= stretches[len(stretches)-1].from; in = in[1:] {
		for stretches[i].from < in[0].at+least {
			i++
		}
		at, begin := in[0].at, stretches[i].from
		isTooFar := rle.Bit(b.Position(begin)-b.Position(at) > u.gap.Max)
		if texts != nil {
			isTooFar |= rle.Bit(texts.Before(at) != texts.Before(begin+1))
		}
		stretches[i].start = min(stretches[i].start, in[0].start|-uint64(isTooFar))
	}
	if first := &stretches[0]; len(b.Breaks) == 0 || b.Breaks[0] > first.from {
		first.start = min(first.start, m.gaps[u.gapSlot].leaving(u.gap, b.Position(first.from)))
	}
	return in
}

// joinNeighbours hands each stretch's start on to the next, if that is within reach and in the same text, and copies those that
// then have one. It returns their number, and the last stretch's start. It is a function of its own to keep all in registers.
//
//go:noinline
func joinNeighbours(out, stretches []arrival, positions []uint64, texts classes.Texts, reach uint64) (n int, start uint64) {
	start, before, textBefore := never, uint64(0), 0
	for i := range stretches {
		a := &stretches[i]
		begin, end := uint64(a.from), uint64(a.at)
		if positions != nil {
			begin, end = positions[begin], positions[end]
		}
		if texts != nil {
			text := texts.Before(a.at)
			start, textBefore = start|-uint64(rle.Bit(text != textBefore)), text
		}
		start, before = min(a.start, start|-uint64(rle.Bit(begin-before > reach))), end
		out[n].start, out[n].at = start, a.at
		n += rle.Bit(start != never)
	}
	return n, start
}
