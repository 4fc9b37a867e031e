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
	firsts, seconds, breaks := m.lists[u.first], m.lists[u.second], b.Breaks
	out := m.newList(len(firsts) + 1)[:0]
	// A second step may have begun in an earlier block, and so at no place of this one.
	endWith := func(start uint64, second arrival) {
		if second.start < b.Start.Position {
			u.accept.holdOne(m, start, second.start)
		} else {
			out = append(out, arrival{start: start, at: second.from})
		}
	}

	begun := entry{start: never}
	if g.size() > 0 {
		begun = g.all.live()[0]
		g.empty()
	}
	for begun.start != never || len(firsts) > 0 {
		if begun.start == never {
			place := firsts[0].at
			begun, seconds = entry{b.Position(place), firsts[0].start}, seconds[countUpTo(seconds, place):]
			for len(breaks) > 0 && breaks[0] < place {
				breaks = breaks[1:]
			}
		}
		if len(seconds) > 0 && (len(breaks) == 0 || seconds[0].at <= breaks[0]) {
			endWith(begun.start, seconds[0])
			firsts = firsts[countUpTo(firsts, seconds[0].at):]
		} else if len(breaks) > 0 {
			out = append(out, arrival{start: begun.start, at: breaks[0]})
			firsts = firsts[countUpTo(firsts, breaks[0]):]
		} else {
			break
		}
		begun.start = never
	}

	// Without a maximum, a second step is sure before its stretch has ended.
	if open := m.steps[u.secondSlot]; begun.start != never && open.start != never &&
		u.secondLengths.Max >= rle.MaxLength && b.End.Position-open.since >= u.secondLengths.Min {
		endWith(begun.start, arrival{start: open.since, from: b.Stretches(u.secondClass).OpenBegin})
	} else if begun.start != never {
		g.enter(compiler.AnyLength, begun)
	}
	m.keepGap(u.slot)
	m.publish(u.out, out)
}

// unsure returns the match that there will be if the second step's open stretch turns out to have the right length.
func (u *until) unsure(m *machine) (_ rle.Match, ok bool) {
	open := m.steps[u.secondSlot]
	start := m.gaps[u.slot].all.least(m.Position, rle.Unbounded)
	return rle.Match{Pattern: int(u.accept.rules[0]), Start: start, End: open.since},
		open.start != never && m.Position-open.since <= u.secondLengths.Max
}
