package engine

import (
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/compiler"
)

// until is the gap in a rule FIRST until: SECOND. Both steps are ordinary ones with which an
// occurrence starts, so their arrivals are simply their stretches. It takes the two in turn.
type until struct {
	first, second point
	secondClass   uint32
	secondSlot    uint32
	secondLengths compiler.Lengths
	slot          uint32 // of the gap, which holds the match that has begun, if there is one
	out           point
	accept        *accept
}

func (u *until) run(m *machine) {
	b, g := m.block, &m.gaps[u.slot]
	firsts, seconds := m.lists[u.first], m.lists[u.second]
	begun := entry{start: never}
	if g.size() > 0 {
		begun = g.all.live()[0]
		g.empty()
	}
	// A second step that began in an earlier block ends a match at no place of this one.
	if begun.start != never && len(seconds) > 0 && seconds[0].start < b.Start.Position {
		u.accept.holdOne(m, begun.start, seconds[0].start)
		begun.start = never
	}

	// The end of a text acts as a second step of no length.
	breaks := m.newList(len(b.Breaks))
	for i, place := range b.Breaks {
		breaks[i] = arrival{at: place, from: place}
	}
	seconds = m.union(seconds, breaks)
	out := m.newList(len(firsts) + 2)
	out = out[:pairUp(out, firsts, seconds, begun.start)]
	if len(seconds) > 0 {
		begun.start, firsts = never, firsts[countUpTo(firsts, seconds[len(seconds)-1].at):]
	}
	if begun.start == never && len(firsts) > 0 {
		begun = entry{b.Position(firsts[0].at), firsts[0].start}
	}

	// Without a maximum, a second step is sure before its stretch has ended.
	open := m.steps[u.secondSlot]
	isSure := open.start != never && u.secondLengths.Max >= rle.MaxLength && b.End.Position-open.since >= u.secondLengths.Min
	switch {
	case begun.start == never:
	case !isSure:
		g.enter(compiler.AnyLength, begun)
	case open.since < b.Start.Position:
		u.accept.holdOne(m, begun.start, open.since)
	default:
		out = append(out, arrival{start: begun.start, at: b.Stretches(u.secondClass).OpenBegin})
	}
	m.keepGap(u.slot)
	m.publish(u.out, out)
}

// pairUp goes through the stretches of both steps in order. Each of the second ends the match that has begun, if one
// has. start is that of a match from the block before, or never. It returns the number of matches in out.
//
//go:noinline
func pairUp(out, firsts, seconds []arrival, start uint64) (n int) {
	const far = 16
	i, j := 0, 0
	for i < len(firsts) && j < len(seconds) {
		first, second := &firsts[i], &seconds[j]
		// Masks and not branches, since which step comes next is hard to predict.
		isFirst := rle.Bit(first.at <= second.at)
		out[n].start, out[n].at = start, second.from
		n += rle.Bit(start != never) &^ isFirst
		start = min(start, first.start) | uint64(isFirst-1)
		// Of many stretches of one step in a row, only the earliest does anything.
		switch {
		case i+far < len(firsts) && firsts[i+far].at <= second.at:
			i += far
		case j+far < len(seconds) && seconds[j+far].at < first.at:
			j += far
		default:
			i, j = i+isFirst, j+1-isFirst
		}
	}
	if j < len(seconds) && start != never {
		out[n] = arrival{start: start, at: seconds[j].from}
		n++
	}
	return n
}

// unsure returns the match that there will be if the second step's open stretch turns out to have the right length.
func (u *until) unsure(m *machine) (_ rle.Match, ok bool) {
	open := m.steps[u.secondSlot]
	start := m.gaps[u.slot].all.least(m.Position, rle.Unbounded)
	return rle.Match{Pattern: int(u.accept.rules[0]), Start: start, End: open.since},
		open.start != never && m.Position-open.since <= u.secondLengths.Max
}
