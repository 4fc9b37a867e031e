package engine

import (
	"slices"
	"sort"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/classes"
	"github.com/rlematch/rlematch/core/internal/rules/compiler"
)

// queue has entries in the order in which they came.
type queue struct {
	entries []entry
	head    int
}

func (q *queue) live() []entry { return q.entries[q.head:] }

func (q *queue) push(e entry) {
	if len(q.entries) == cap(q.entries) && 2*q.head >= len(q.entries) {
		q.entries, q.head = append(q.entries[:0], q.live()...), 0
	}
	q.entries = append(q.entries, e)
}

// pushLeast keeps the starts rising: an entry is of no more use once a newer one starts as early.
func (q *queue) pushLeast(e entry) {
	n := len(q.entries)
	for n > q.head && q.entries[n-1].start >= e.start {
		n--
	}
	q.entries = q.entries[:n]
	q.push(e)
}

// least drops the entries that are more than most behind a position, and returns the first start.
func (q *queue) least(position, most uint64) uint64 {
	for ; q.head < len(q.entries); q.head++ {
		if e := q.entries[q.head]; position-e.since <= most {
			return e.start
		}
	}
	return never
}

// gap holds the occurrences that are inside one gap.
type gap struct {
	all queue // those that may yet be the earliest
	// Only with a minimum: those that have not reached it, and the earliest starts of the others.
	tooShort, longEnough queue
}

func (g *gap) enter(lengths compiler.Lengths, e entry) {
	// Without a maximum an entry stays for ever, so only an earlier start is news.
	if lengths.Max == rle.Unbounded && len(g.all.live()) > 0 && g.all.live()[0].start <= e.start {
		return
	}
	g.all.pushLeast(e)
	if lengths.Min > 0 {
		g.tooShort.push(e)
	}
}

// leaving returns the earliest start of those that may leave the gap at a position.
func (g *gap) leaving(lengths compiler.Lengths, position uint64) uint64 {
	if lengths.Min == 0 {
		return g.all.least(position, lengths.Max)
	}
	for w := &g.tooShort; w.head < len(w.entries) && position-w.entries[w.head].since >= lengths.Min; w.head++ {
		g.longEnough.pushLeast(w.entries[w.head])
	}
	return g.longEnough.least(position, lengths.Max)
}

// earliest returns the earliest start of those that may leave the gap at a position or later.
func (g *gap) earliest(lengths compiler.Lengths, position uint64) uint64 {
	g.leaving(lengths, position) // drops those that have stayed too long
	return g.all.least(position, lengths.Max)
}

func (g *gap) isOversized() bool {
	return slices.ContainsFunc([]*queue{&g.all, &g.tooShort, &g.longEnough}, func(q *queue) bool { return rle.Oversized(q.live(), q.entries) })
}

func (g *gap) clone() gap {
	return gap{queue{entries: slices.Clone(g.all.live())}, queue{entries: slices.Clone(g.tooShort.live())}, queue{entries: slices.Clone(g.longEnough.live())}}
}

// contents returns the entries that would put an empty gap in this state.
func (g *gap) contents(lengths compiler.Lengths) []entry {
	if lengths.Min == 0 {
		return g.all.live()
	}
	return slices.Concat(g.longEnough.live(), g.tooShort.live())
}

func (g *gap) size() int {
	return len(g.all.live()) + len(g.tooShort.live()) + len(g.longEnough.live())
}

func (g *gap) empty() {
	for _, q := range [...]*queue{&g.all, &g.tooShort, &g.longEnough} {
		q.entries, q.head = rle.Emptied(q.entries), 0
	}
}

// gapStep is a gap outside any loop.
type gapStep struct {
	source
	lengths   compiler.Lengths
	slot      uint32
	followers classUsers
	out       point
}

func (u *gapStep) run(m *machine) {
	b, g, in := m.block, &m.gaps[u.slot], m.lists[u.point]
	m.places = m.exits(m.places, u.followers)
	out := m.leaveCarried(g, u.lengths, m.places)
	if len(m.places) > 0 && (len(in) > 0 || u.atStart && len(b.Breaks) > 0) {
		list := m.newList(len(m.places))
		// Where exits are rare, few arrivals come near one, and the queue takes only those.
		cross := u.crossInOrder
		if u.atStart || len(m.places) < len(in)/16 || !startsRise(in) {
			cross = u.crossByQueue
		}
		out = m.union(out, m.shortened(list, cross(m, list, in, m.places)))
	}

	if len(b.Breaks) > 0 {
		last := b.Breaks[len(b.Breaks)-1]
		in = in[countUpTo(in, last):]
		if u.atStart && int(last) < b.N {
			g.enter(u.lengths, entry{b.Position(last), b.Position(last)})
		}
	}
	tooEarly := sort.Search(len(in), func(i int) bool { return b.End.Position-b.Position(in[i].at) <= u.lengths.Max })
	for _, a := range in[tooEarly:] {
		g.enter(u.lengths, entry{b.Position(a.at), a.start})
	}
	m.keepGap(u.slot)
	m.publish(u.out, out)
}

// leaveCarried returns the arrivals, at some exits, of the occurrences that were
// inside a gap at the start of the block. It empties the gap if their text ends.
func (m *machine) leaveCarried(g *gap, lengths compiler.Lengths, exits []uint16) []arrival {
	if g.size() == 0 {
		return nil
	}
	b, list, n := m.block, m.newList(len(exits)), 0
	for _, exit := range exits {
		position := b.Position(exit)
		list[n] = arrival{start: g.leaving(lengths, position), at: exit}
		n += rle.Bit(list[n].start != never)
		if b.IsBreak(exit) || g.all.least(position, lengths.Max) == never {
			break
		}
	}
	if len(b.Breaks) > 0 {
		g.empty()
	}
	return m.shortened(list, n)
}

// crossByQueue takes the block's arrivals across the gap to its exits, and returns how many it has put in out.
func (u *gapStep) crossByQueue(m *machine, out, in []arrival, exits []uint16) (n int) {
	b, g := m.block, &m.crossing
	for _, exit := range exits {
		position := b.Position(exit)
		for ; len(in) > 0 && in[0].at <= exit; in = in[1:] {
			if since := b.Position(in[0].at); position-since <= u.lengths.Max {
				g.enter(u.lengths, entry{since, in[0].start})
			}
		}
		out[n] = arrival{start: g.leaving(u.lengths, position), at: exit}
		n += rle.Bit(out[n].start != never)
		if b.IsBreak(exit) {
			g.empty()
			if u.atStart {
				g.enter(u.lengths, entry{position, position})
			}
		}
	}
	g.empty()
	return n
}

// crossInOrder is crossByQueue for arrivals whose starts rise, as most do. The first that is near enough to an exit then
// has the earliest start. So it is a merge of the two lists, and needs none of the branches that the data would mispredict.
func (u *gapStep) crossInOrder(m *machine, out, in []arrival, exits []uint16) (n int) {
	// Without positions, places do as well. Either is below 2^63, so differences fit a signed number.
	positions, breaks := m.block.Positions(), m.block.BreakBits()
	least, most := u.lengths.Min, int64(min(u.lengths.Max, rle.MaxLength))
	afterBreak := int64(0) // what arrives before this belongs to an earlier text
	for i, j := 0, 0; i < len(in) && j < len(exits); {
		exit := exits[j]
		since, position := int64(in[i].at), int64(exit)
		if positions != nil {
			since, position = int64(positions[since]), int64(positions[position])
		}
		isPassed := rle.Bit(since < position-most) | rle.Bit(since < afterBreak)
		out[n].start, out[n].at = in[i].start, exit
		n += rle.Bit(since <= position) & rle.Bit(uint64(position-since) >= least) &^ isPassed
		if breaks[exit/64]>>(exit%64)&1 != 0 && isPassed == 0 {
			afterBreak = position + 1
		}
		i, j = i+isPassed, j+1-isPassed
	}
	return n
}

func startsRise(list []arrival) bool {
	for i := 1; i < len(list); i++ {
		if list[i].start < list[i-1].start {
			return false
		}
	}
	return true
}

// exits returns, in the memory of old, the places at which leaving a gap can
// lead anywhere: where a stretch of a follower's class begins, and the breaks.
func (m *machine) exits(old []uint16, followers classUsers) []uint16 {
	b, hasAny := m.block, false
	followers.eachPresent(b, func(follower classUser) {
		s := b.Stretches(follower.class)
		if !s.AnyBegins() {
			return
		}
		if !hasAny {
			m.plane, hasAny = append(m.plane[:0], b.BreakBits()...), true
		}
		plane := m.plane
		for _, begin := range s.Begins {
			plane[begin/64] |= 1 << (begin % 64)
		}
		if s.OpenBegin != classes.None {
			plane[s.OpenBegin/64] |= 1 << (s.OpenBegin % 64)
		}
	})
	if !hasAny {
		return append(old[:0], b.Breaks...)
	}
	return kernel.ListBits(slices.Grow(old[:0], b.N+1+kernel.ListSlack)[:b.N+1+kernel.ListSlack], m.plane, 0)
}
