package engine

import (
	"math"
	"math/bits"

	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/compiler"
)

// until is the gap in a rule FIRST until: SECOND. Both steps are ordinary ones with which an
// occurrence starts, so their arrivals are simply their stretches.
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
	if len(seconds) > 0 && seconds[0].start < b.Start.Position {
		if begun.start != never {
			u.accept.holdOne(m, begun.start, seconds[0].start)
		}
		begun.start, seconds = never, seconds[1:]
	}

	// A match stops where a second step begins, or at a break.
	stops := append(m.plane[:0], b.BreakBits()...)
	for i := range seconds {
		stops[seconds[i].from/64] |= 1 << (seconds[i].from % 64)
	}
	m.plane = stops
	out, stop := m.newList(len(firsts) + 2)[:0], -1
	if begun.start != never {
		if stop = nextBit(stops, 0); stop != noBit {
			out, begun.start = append(out, arrival{start: begun.start, at: uint16(stop)}), never
		}
	}
	if begun.start == never {
		n, taken := stopEach(out[len(out):cap(out)], firsts, stops, stop)
		out = out[:len(out)+n]
		if taken < len(firsts) {
			begun = entry{b.Position(firsts[taken].at), firsts[taken].start}
		}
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

const noBit = math.MaxInt

// nextBit returns the first set bit of a plane from a place on, or noBit.
func nextBit(plane []uint64, place int) int {
	w := place >> 6
	for word := plane[w] &^ (1<<(place&63) - 1); ; word = plane[w] {
		if word != 0 {
			return 64*w + bits.TrailingZeros64(word)
		}
		w++
		if w == len(plane) {
			return noBit
		}
	}
}

// stopEach takes each stretch of the first step to the next stop, unless a match before it has already gone there.
// stop is that of the latest match. It returns the number of matches in out, and of the stretches that have a stop.
//
//go:noinline
func stopEach(out, firsts []arrival, stops []uint64, stop int) (n, taken int) {
	for i := range firsts {
		next := nextBit(stops, max(int(firsts[i].at), stop))
		if next == noBit {
			return n, i
		}
		out[n].start, out[n].at = firsts[i].start, uint16(next)
		n, stop = n+rle.Bit(next != stop), next
	}
	return n, len(firsts)
}

// unsure returns the match that there will be if the second step's open stretch turns out to have the right length.
func (u *until) unsure(m *machine) (_ rle.Match, ok bool) {
	open := m.steps[u.secondSlot]
	start := m.gaps[u.slot].all.least(m.Position, rle.Unbounded)
	return rle.Match{Pattern: int(u.accept.rules[0]), Start: start, End: open.since},
		open.start != never && m.Position-open.since <= u.secondLengths.Max
}
