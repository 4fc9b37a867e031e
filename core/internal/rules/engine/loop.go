package engine

import (
	"slices"

	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/classes"
	"github.com/rlematch/rlematch/core/internal/rules/compiler"
)

// loop is the steps and gaps of a group that repeats without limit. Their lists
// depend on each other, so they are made together, one event at a time in order of place.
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

// event is something that is due at a place. Events are handled in the order of their numbers.
type event uint32

// The sorts of event, in the order in which those of one place are handled.
const (
	stepEnds     = iota // of the node with that index
	arrives             // at the entrance with that index, from a point
	gapMayEnd           // of the node with that index
	textChanges         // at a break; it has no index
	startsAfresh        // at the entrance with that index
)

func newEvent(place uint16, sort, index int) event { return event(place)<<16 | event(sort<<12|index) }

// afterBlock is the end of a stretch that goes on into the next block.
const afterBlock = classes.None

// loopRun is the state of a loop within one block.
type loopRun struct {
	*machine
	nodes   []nodeRun
	waiting [][]arrival // by entrance
	breaks  []uint16    // those still to come
	events  []event     // the next one last; there is at most one for each node and entrance
}

type nodeRun struct {
	loopNode
	list []arrival
	// For a step: the earliest occurrence inside it, and by place where a stretch of the right length that begins there ends, or 0.
	start uint64
	ends  []uint16
	// For a gap: the places at which it may yet be left, and whether the first of them is among the events.
	exits       []uint16
	isScheduled bool

	memory []uint16 // of ends or exits
}

func (u *loop) run(m *machine) {
	r := &m.loop
	r.begin(m, u)
	r.handleEvents(u)
	for i := range r.nodes {
		node := &r.nodes[i]
		if node.isGap {
			m.keepGap(node.slot)
		} else {
			inside := entry{m.steps[node.slot].since, node.start}
			if begin := m.block.Stretches(node.class).OpenBegin; begin != classes.None {
				inside.since = m.block.Position(begin)
			}
			m.keepStep(node.slot, inside)
		}
		m.publish(node.out, node.list)
	}
}

func (r *loopRun) begin(m *machine, u *loop) {
	r.machine, r.waiting, r.breaks, r.events = m, r.waiting[:0], m.block.Breaks, r.events[:0]
	r.nodes = slices.Grow(r.nodes[:0], len(u.nodes))[:len(u.nodes)]
	for i := range r.nodes {
		node := &r.nodes[i]
		*node = nodeRun{loopNode: u.nodes[i], memory: node.memory}
		if !node.isGap {
			r.beginStep(i)
			continue
		}
		node.memory = m.exits(node.memory, node.followers)
		node.exits = node.memory
		if m.gaps[node.slot].size() > 0 {
			r.scheduleExit(i, 0)
		}
	}
	for i := range u.entrances {
		list, sort := r.arrivalsAt(&u.entrances[i])
		r.waiting = append(r.waiting, list)
		if len(list) > 0 {
			r.events = scheduled(r.events, newEvent(list[0].at, sort, i))
		}
	}
	if len(r.breaks) > 0 {
		r.events = scheduled(r.events, newEvent(r.breaks[0], textChanges, 0))
	}
}

func (r *loopRun) beginStep(index int) {
	b, node := r.block, &r.nodes[index]
	s, inside := b.Stretches(node.class), r.steps[node.slot]
	node.memory = slices.Grow(node.memory[:0], b.N+1)[:b.N+1]
	clear(node.memory)
	ends, lengths := node.memory, node.lengths
	for i, begin := range s.Begins {
		length := b.Position(s.Ends[i]) - b.Position(begin)
		ends[begin] = s.Ends[i] & -uint16(rle.Bit(length >= lengths.Min)&rle.Bit(length <= lengths.Max))
	}
	if s.OpenBegin != classes.None {
		ends[s.OpenBegin] = afterBlock
	}
	node.ends, node.start = ends, inside.start
	if node.out != nowhere {
		node.list = r.newList(len(s.Begins) + 1)[:0]
	}
	if inside.start != never && s.CarriedEnd != classes.None {
		if lengths.Has(b.Position(s.CarriedEnd) - inside.since) {
			r.events = scheduled(r.events, newEvent(s.CarriedEnd, stepEnds, index))
		} else {
			node.start = never
		}
	}
}

// arrivalsAt returns what comes to an entrance in the block, and the sort of those events.
func (r *loopRun) arrivalsAt(e *entrance) ([]arrival, int) {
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
		return r.lists[e.point], arrives
	}
	list := r.newList(len(places))
	for i, place := range places {
		list[i] = arrival{start: b.Position(place), at: place}
	}
	return list, startsAfresh
}

func scheduled(events []event, e event) []event {
	events = append(events, e)
	i := len(events) - 1
	for ; i > 0 && events[i-1] < e; i-- {
		events[i] = events[i-1]
	}
	events[i] = e
	return events
}

// handleEvents takes each event's occurrence into those of the next nodes that can begin at its place.
func (r *loopRun) handleEvents(u *loop) {
	nodes, nextBreak := r.nodes, r.nextBreak()
	for len(r.events) > 0 {
		e := r.events[len(r.events)-1]
		r.events = r.events[:len(r.events)-1]
		place, sort, index := uint16(e>>16), int(e>>12&15), int(e&0xFFF)
		var start uint64
		var next []uint16
		switch sort {
		case stepEnds:
			node := &nodes[index]
			start, next, node.start = node.start, node.follows, never
			if node.out != nowhere {
				node.list = append(node.list, arrival{start: start, at: place})
			}
		case gapMayEnd:
			start, next = r.leaveGap(index, place)
		case textChanges:
			r.changeText(place)
			nextBreak = r.nextBreak()
		default:
			waiting := r.waiting[index]
			start, next, r.waiting[index] = waiting[0].start, u.entrances[index].nodes, waiting[1:]
			if len(waiting) > 1 {
				r.events = scheduled(r.events, e&0xFFFF|event(waiting[1].at)<<16)
			}
		}
		for _, index := range next {
			node := &nodes[index]
			if node.isGap {
				r.enterGap(int(index), place, start)
				continue
			}
			// What comes to a break before the text has changed belongs to the text before it.
			if end := node.ends[place]; end != 0 && place != nextBreak {
				if node.start == never && end != afterBlock {
					r.events = scheduled(r.events, newEvent(end, stepEnds, int(index)))
				}
				node.start = min(node.start, start)
			}
		}
	}
}

func (r *loopRun) nextBreak() uint16 {
	if len(r.breaks) == 0 {
		return classes.None
	}
	return r.breaks[0]
}

func (r *loopRun) enterGap(index int, place uint16, start uint64) {
	node := &r.nodes[index]
	r.gaps[node.slot].enter(node.lengths, entry{r.block.Position(place), start})
	if !node.isScheduled {
		r.scheduleExit(index, place)
	}
}

// scheduleExit makes a gap's first exit from a place on an event, if it has one.
func (r *loopRun) scheduleExit(index int, place uint16) {
	node := &r.nodes[index]
	node.skipExitsBefore(place)
	if node.isScheduled = len(node.exits) > 0; node.isScheduled {
		r.events = scheduled(r.events, newEvent(node.exits[0], gapMayEnd, index))
	}
}

func (node *nodeRun) skipExitsBefore(place uint16) {
	for len(node.exits) > 0 && node.exits[0] < place {
		node.exits = node.exits[1:]
	}
}

// leaveGap returns the earliest start that can leave a gap at a place, and the nodes to which it goes.
func (r *loopRun) leaveGap(index int, place uint16) (uint64, []uint16) {
	node, position := &r.nodes[index], r.block.Position(place)
	g := &r.gaps[node.slot]
	start := g.leaving(node.lengths, position)
	node.isScheduled = false
	if g.all.least(position, node.lengths.Max) != never {
		r.scheduleExit(index, place+1)
	}
	if start == never {
		return never, nil
	}
	if node.out != nowhere {
		node.list = r.appended(node.list, arrival{start: start, at: place})
	}
	return start, node.follows
}

// changeText empties the gaps, which nothing may cross into another text.
func (r *loopRun) changeText(place uint16) {
	for i := range r.nodes {
		if node := &r.nodes[i]; node.isGap {
			r.gaps[node.slot].empty()
			node.skipExitsBefore(place + 1)
		}
	}
	if r.breaks = r.breaks[1:]; len(r.breaks) > 0 {
		r.events = scheduled(r.events, newEvent(r.breaks[0], textChanges, 0))
	}
}
