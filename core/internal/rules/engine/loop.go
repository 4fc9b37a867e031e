package engine

import (
	"cmp"
	"slices"
	"sort"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/classes"
	"github.com/rlematch/rlematch/core/internal/rules/compiler"
)

// loop is the steps and gaps of a group that repeats without limit. Their lists depend on each other, so they
// are made together. Each occurrence that comes in is followed as far as it goes, the earliest start first.
// Whatever it reaches then has its earliest start, and is closed to later ones, so nothing is passed twice.
type loop struct {
	nodes     []loopNode
	entrances []entrance
}

type loopNode struct {
	lengths     compiler.Lengths
	isGap       bool
	class, slot uint32
	follows     []uint16   // within the loop
	followers   classUsers // of a gap: the classes of all steps that may come next
	out         point      // nowhere if only the loop itself reads it
}

// entrance is a way into some nodes of a loop. Only one field of its source is set.
type entrance struct {
	source
	nodes []uint16
}

// afterBlock is the end of a stretch that goes on into the next block.
const afterBlock = classes.None

// loopRun is the state of a loop within one block.
type loopRun struct {
	*machine
	nodes   []nodeRun
	inflows []inflow
	passed  []passage // by the occurrence at hand
	textEnd uint16    // of the text at hand, or None if that goes on after the block
	starts  []uint64  // scratch, by place
}

// inflow is the occurrences that come to some nodes from outside the loop, or from the block before.
type inflow struct {
	nodes   []uint16
	inText  []arrival // those of the text at hand, by rising start
	later   []arrival // by place
	isFresh bool      // they start where they arrive, so at a break they belong to the text after it
}

// passage says that an occurrence has passed a node, and so come to a place.
type passage struct{ node, at uint16 }

type nodeRun struct {
	loopNode
	carried []arrival // of the occurrences that were inside it at the start of the block
	list    []arrival // of the others, in any order

	// For a step.
	inside entry // the occurrence that is inside it at the end of the block
	// By place: the end of the stretch of the right length that begins there, or 0 if there is none or an occurrence has taken it.
	ends []uint16

	// For a gap.
	exits    []uint16
	unused   []uint16  // by exit: its own index until an occurrence has taken it, and then a later index to look at
	from, to int       // the exits of the text at hand
	latest   int       // what firstExitFrom returned last
	entered  []arrival // those that may still be inside at the end of the block, in any order
}

func (u *loop) run(m *machine) {
	r := &m.loop
	r.begin(m, u)
	for _, place := range m.block.Breaks {
		r.runText(place)
	}
	r.runText(classes.None)
	for i := range r.nodes {
		node := &r.nodes[i]
		if node.isGap {
			for _, a := range r.inOrder(node.entered) {
				m.gaps[node.slot].enter(node.lengths, entry{m.block.Position(a.at), a.start})
			}
			m.keepGap(node.slot)
		} else {
			m.keepStep(node.slot, node.inside)
		}
		if node.out != nowhere {
			m.publish(node.out, m.union(node.carried, r.inOrder(node.list)))
		}
	}
}

func (r *loopRun) begin(m *machine, u *loop) {
	r.machine, r.inflows = m, r.inflows[:0]
	r.nodes = slices.Grow(r.nodes[:0], len(u.nodes))[:len(u.nodes)]
	for i := range r.nodes {
		node := &r.nodes[i]
		*node = nodeRun{loopNode: u.nodes[i], ends: node.ends, exits: node.exits, unused: node.unused, entered: node.entered[:0]}
		if node.isGap {
			r.beginGap(node)
		} else {
			r.beginStep(node)
		}
		if len(node.carried) > 0 {
			r.inflows = append(r.inflows, inflow{nodes: node.follows, later: node.carried})
		}
	}
	for i := range u.entrances {
		e := &u.entrances[i]
		if list := r.arrivalsAt(e); len(list) > 0 {
			r.inflows = append(r.inflows, inflow{nodes: e.nodes, later: list, isFresh: e.point == nowhere})
		}
	}
}

func (r *loopRun) beginStep(node *nodeRun) {
	b := r.block
	s := b.Stretches(node.class)
	begins, ends := r.stretchesLasting(s, node.lengths)
	byBegin := slices.Grow(node.ends[:0], b.N+1)[:b.N+1]
	clear(byBegin)
	for i, begin := range begins {
		byBegin[begin] = ends[i]
	}
	node.ends, node.inside = byBegin, r.steps[node.slot]
	if node.out != nowhere {
		node.list = r.newList(len(begins))[:0]
	}
	if inside := &node.inside; inside.start != never && s.CarriedEnd != classes.None {
		if node.lengths.Has(b.Position(s.CarriedEnd) - inside.since) {
			node.carried = r.appended(nil, arrival{start: inside.start, at: s.CarriedEnd})
		}
		inside.start = never
	}
	if s.OpenBegin != classes.None {
		byBegin[s.OpenBegin], node.inside = afterBlock, entry{b.Position(s.OpenBegin), never}
	}
}

func (r *loopRun) beginGap(node *nodeRun) {
	node.exits = r.exits(node.exits, node.followers)
	node.unused = slices.Grow(node.unused[:0], len(node.exits)+1)[:len(node.exits)+1]
	for i := range node.unused {
		node.unused[i] = uint16(i)
	}
	if node.out != nowhere {
		node.list = r.newList(len(node.exits))[:0]
	}
	node.carried = r.leaveCarried(&r.gaps[node.slot], node.lengths, node.exits)
}

// arrivalsAt returns what comes to an entrance in the block.
func (r *loopRun) arrivalsAt(e *entrance) []arrival {
	b := r.block
	var places []uint16
	switch {
	case e.opens:
		s := b.Stretches(r.nodes[e.nodes[0]].class)
		places = s.Begins
		if s.OpenBegin != classes.None {
			places = append(places, s.OpenBegin)
		}
	case e.atStart:
		places = b.Breaks
		if b.IsBreak(uint16(b.N)) {
			places = places[:len(places)-1]
		}
	default:
		return r.lists[e.point]
	}
	list := r.newList(len(places))
	for i, place := range places {
		list[i] = arrival{start: b.Position(place), at: place}
	}
	return list
}

// runText follows the occurrences of the next text, which ends at a place.
func (r *loopRun) runText(end uint16) {
	r.textEnd = end
	for i := range r.nodes {
		if node := &r.nodes[i]; node.isGap {
			n, isExit := slices.BinarySearch(node.exits[node.to:], end)
			node.from, node.latest, node.to = node.to, node.to, node.to+n+rle.Bit(isExit)
		}
	}
	for i := range r.inflows {
		in := &r.inflows[i]
		n := countUpTo(in.later, end)
		if in.isFresh && n > 0 && in.later[n-1].at == end {
			n--
		}
		in.inText, in.later = r.byStart(in.later[:n]), in.later[n:]
	}
	// The inflow with the earliest start goes on until it would overtake another.
	for {
		var first *inflow
		earliest, second := uint64(never), uint64(never)
		for i := range r.inflows {
			if in := &r.inflows[i]; len(in.inText) > 0 {
				start := in.inText[0].start
				second = min(second, max(earliest, start))
				if start < earliest {
					first, earliest = in, start
				}
			}
		}
		if first == nil {
			return
		}
		first.inText = first.inText[r.follow(first.inText, first.nodes, second):]
	}
}

// byStart returns a list in order of start, as most are already.
func (r *loopRun) byStart(list []arrival) []arrival {
	if !startsRise(list) {
		list = append(r.newList(len(list))[:0], list...)
		slices.SortFunc(list, func(a, b arrival) int { return cmp.Compare(a.start, b.start) })
	}
	return list
}

// follow takes the first arrivals of a list, up to a latest start, through all that they can reach from some nodes.
// It returns their number.
func (r *loopRun) follow(list []arrival, first []uint16, latest uint64) int {
	nodes, passed := r.nodes, r.passed
	for i := range list {
		start, place, next := list[i].start, list[i].at, first
		if start > latest {
			r.passed = passed
			return i
		}
		passed = passed[:0]
		for done := 0; ; done++ {
			for _, index := range next {
				node := &nodes[index]
				if node.isGap {
					passed = r.crossGap(passed, index, place, start)
				} else if end := node.ends[place]; end != 0 && place != r.textEnd {
					node.ends[place] = 0
					if end == afterBlock {
						node.inside.start = start
						continue
					}
					passed = append(passed, passage{index, end})
					if node.out != nowhere {
						node.list = append(node.list, arrival{start: start, at: end})
					}
				}
			}
			if done == len(passed) {
				break
			}
			place, next = passed[done].at, nodes[passed[done].node].follows
		}
	}
	r.passed = passed
	return len(list)
}

// crossGap appends the unused exits that an occurrence can reach, if it comes into a gap at a place.
func (r *loopRun) crossGap(passed []passage, index, place uint16, start uint64) []passage {
	b, node := r.block, &r.nodes[index]
	since := b.Position(place)
	if r.textEnd == classes.None && b.End.Position-since <= node.lengths.Max {
		node.entered = append(node.entered, arrival{start: start, at: place})
	}
	for i := node.firstUnused(node.firstExitFrom(b, rle.Sum(since, node.lengths.Min))); i < node.to; i = node.firstUnused(i) {
		exit := node.exits[i]
		if b.Position(exit)-since > node.lengths.Max {
			break
		}
		node.unused[i]++
		passed = append(passed, passage{index, exit})
		if node.out != nowhere {
			node.list = append(node.list, arrival{start: start, at: exit})
		}
	}
	return passed
}

// firstExitFrom returns the index of the text's first exit at a position or later. That is mostly near its previous answer.
func (node *nodeRun) firstExitFrom(b *classes.Block, position uint64) int {
	from, to, exits := node.from, node.to, node.exits
	if node.latest == from || b.Position(exits[node.latest-1]) < position {
		from = node.latest
	}
	for near := min(from+8, to); from < near; from++ {
		if b.Position(exits[from]) >= position {
			node.latest = from
			return from
		}
	}
	node.latest = from + sort.Search(to-from, func(i int) bool { return b.Position(exits[from+i]) >= position })
	return node.latest
}

// firstUnused skips the used exits from an index on, and shortens the way for the next time.
func (node *nodeRun) firstUnused(i int) int {
	for next := node.unused; int(next[i]) != i; i = int(next[i]) {
		next[i] = next[next[i]]
	}
	return i
}

// inOrder sorts a list by place, in linear time. Of several arrivals at one place it keeps the first.
func (r *loopRun) inOrder(list []arrival) []arrival {
	sorted := min(len(list), 1)
	for sorted < len(list) && list[sorted-1].at < list[sorted].at {
		sorted++
	}
	if sorted == len(list) {
		return list
	}
	n := r.block.N + 1
	r.starts, r.plane = slices.Grow(r.starts[:0], n)[:n], append(r.plane[:0], make([]uint64, n/64+1)...)
	for _, a := range slices.Backward(list) {
		r.starts[a.at] = a.start
		r.plane[a.at/64] |= 1 << (a.at % 64)
	}
	r.places = kernel.ListBits(slices.Grow(r.places[:0], n+kernel.ListSlack)[:n+kernel.ListSlack], r.plane, 0)
	for i, place := range r.places {
		list[i] = arrival{start: r.starts[place], at: place}
	}
	return list[:len(r.places)]
}
