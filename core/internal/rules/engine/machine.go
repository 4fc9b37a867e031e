// Package engine runs compiled rules over a text, a block at a time.
//
// An occurrence is a way in which some of a rule matches some text. Of those that
// come to the same point of a rule at the same place, only the one that started
// first can give an outermost match. So all that matters of a point is a list of
// arrivals: places, each with an earliest start.
//
// A plan turns the rules into units. Each unit makes one block's list for a
// point from the lists of the points before it, in a tight loop. Rules that begin
// alike share their units, and a unit runs only if something has arrived for it.
// No cost depends on a length or a bound.
package engine

import (
	"math/bits"
	"slices"

	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/classes"
	"github.com/rlematch/rlematch/core/internal/summary"
	"github.com/rlematch/rlematch/core/internal/text"
)

// never is later than any start.
const never = rle.Unbounded

// arrival says that an occurrence that began at the position start has come to a place of the block.
type arrival struct {
	start uint64
	at    uint16
	from  uint16 // after a step: where the step began, if that is in the block
}

// entry says that an occurrence that began at start came into a step or gap at since.
type entry struct{ since, start uint64 }

// unit is one operation of a plan.
type unit interface {
	// run reads the block, the lists of earlier units and its own state. It publishes its lists, and keeps its state.
	run(m *machine)
}

// machine holds what is under way in one text, and the memory for a block. Its arrays
// have room for all of a plan, so machines are pooled, and an idle stream has none.
type machine struct {
	*plan
	block *classes.Block
	classes.Boundary

	// What is under way at Boundary. Steps and gaps are numbered by their slots.
	steps               []entry // the earliest occurrence inside each; its start is never if there is none
	gaps                []gap
	busySteps, busyGaps []uint32
	held                held
	tail                []rle.Run // the last runs before the block, for Sequences

	// Only during a block.
	lists     [][]arrival // by point
	published []point
	due       unitSet
	room      []arrival      // lists are cut from its end
	used      int            // how many arrivals that has been
	table     *summary.Table // nil unless matches are summarized, and so need no order
	firstText int            // the table's row for the block's first text
	textEnds  []uint16

	blockSize int
	scratch
}

// scratch is for units to use as they like.
type scratch struct {
	numbers      []uint32
	plane        []uint64
	places, ends []uint16
	crossing     gap
	loop         loopRun
	matches      []rle.Match
	tailText     text.Text
}

func newMachine(p *plan) *machine {
	return &machine{
		plan: p, block: classes.NewBlock(p.program.Classes), blockSize: p.greatestBlock,
		steps: slices.Repeat([]entry{{start: never}}, len(p.stepUnits)), gaps: make([]gap, len(p.gapUnits)),
		held: held{byRule: make([]ruleQueue, len(p.rules)), unsure: afterAll}, lists: make([][]arrival, len(p.readers)),
		due: unitSet{make([]uint64, len(p.units)/64+1), make([]uint64, len(p.units)/64/64+1)},
	}
}

// reset drops all that is under way, in time that follows only that.
func (m *machine) reset() {
	for _, slot := range m.busySteps {
		m.steps[slot].start = never
	}
	for _, slot := range m.busyGaps {
		m.gaps[slot].empty()
	}
	m.Boundary, m.busySteps, m.busyGaps, m.tail = classes.Boundary{}, m.busySteps[:0], m.busyGaps[:0], m.tail[:0]
	m.held.reset()
}

// A block's lists should stay in the cache, which takes smaller blocks where they are many.
const usualArrivals, leastBlock = 1 << 15, 256

// runBlock follows the rules through the block that has been read, and returns a measure of the work.
func (m *machine) runBlock() (work int) {
	for _, slot := range m.busySteps {
		m.due.add(m.stepUnits[slot])
	}
	for _, slot := range m.busyGaps {
		m.due.add(m.gapUnits[slot].unit)
	}
	m.busySteps, m.busyGaps, m.room, m.used = m.busySteps[:0], m.busyGaps[:0], m.room[:0], 0
	m.wake(anywhere)
	for id, ok := m.due.takeFirst(); ok; id, ok = m.due.takeFirst() {
		m.units[id].run(m)
		work += 4
	}
	for _, p := range m.published {
		m.lists[p] = nil
	}
	m.published, m.Boundary = m.published[:0], m.block.End
	m.decide()

	if m.used > 2*usualArrivals {
		m.blockSize = max(m.blockSize/2, min(leastBlock, m.greatestBlock))
	} else if m.used < usualArrivals/2 {
		m.blockSize = min(m.blockSize*2, m.greatestBlock)
	}
	return work + m.used + m.block.N/4
}

// newList returns room for so many arrivals, until the end of the block.
func (m *machine) newList(n int) []arrival {
	if n > cap(m.room)-len(m.room) {
		m.room = make([]arrival, 0, max(n, min(2*cap(m.room), 8*usualArrivals)))
	}
	first := len(m.room)
	m.room, m.used = m.room[:first+n], m.used+n
	return m.room[first : first+n : first+n]
}

// shortened returns the first n arrivals of a new list, and gives back the room of the others if no list has been made since.
func (m *machine) shortened(list []arrival, n int) []arrival {
	if unused := len(list) - n; unused > 0 && len(m.room) > 0 && &m.room[len(m.room)-1] == &list[len(list)-1] {
		m.room, m.used = m.room[:len(m.room)-unused], m.used-unused
	}
	return list[:n:n]
}

// appended is append for a list that lasts until the end of the block.
func (m *machine) appended(list []arrival, a arrival) []arrival {
	if len(list) == cap(list) {
		list = append(m.newList(2*len(list) + 2)[:0], list...)
	}
	return append(list, a)
}

// publish gives a point its arrivals, whose places rise. Nothing may change them afterwards.
func (m *machine) publish(p point, list []arrival) {
	if len(list) > 0 {
		m.lists[p], m.published = list, append(m.published, p)
		m.wake(p)
	}
}

// wake makes the units that read a point due, but for those that need a class that the block lacks.
func (m *machine) wake(p point) {
	r := &m.readers[p]
	for _, id := range r.always {
		m.due.add(id)
	}
	r.byClass.eachPresent(m.block, func(own classUser) { m.due.add(own.unit) })
}

// leadsOn reports whether any unit could use a point's arrivals in this block.
func (m *machine) leadsOn(p point) bool {
	r := &m.readers[p]
	isUsed := len(r.always) > 0 || r.hasPassive
	if !isUsed {
		r.byClass.eachPresent(m.block, func(own classUser) { isUsed = isUsed || m.block.Stretches(own.class).AnyBegins() })
	}
	return isUsed
}

// keepStep notes the occurrence, if there is one, that is inside a step at the end of the block.
func (m *machine) keepStep(slot uint32, inside entry) {
	m.steps[slot] = inside
	if inside.start != never {
		m.busySteps = append(m.busySteps, slot)
	}
}

// keepGap drops the occurrences that cannot leave a gap after the block, and notes the gap if others are left.
func (m *machine) keepGap(slot uint32) {
	if g := &m.gaps[slot]; g.earliest(m.gapUnits[slot].lengths, m.block.End.Position) == never {
		g.empty()
	} else {
		m.busyGaps = append(m.busyGaps, slot)
	}
}

// placesInGaps is the number of entries that all gaps hold.
func (m *machine) placesInGaps() (n int) {
	for _, slot := range m.busyGaps {
		n += m.gaps[slot].size()
	}
	return n
}

// unitSet has a bit for each unit, and one for each word of those that is not 0.
type unitSet struct{ words, summary []uint64 }

func (s *unitSet) add(id uint32) {
	s.words[id/64] |= 1 << (id % 64)
	s.summary[id/64/64] |= 1 << (id / 64 % 64)
}

func (s *unitSet) takeFirst() (id uint32, ok bool) {
	for i, used := range s.summary {
		if used != 0 {
			w := 64*i + bits.TrailingZeros64(used)
			id = uint32(64*w + bits.TrailingZeros64(s.words[w]))
			if s.words[w] &= s.words[w] - 1; s.words[w] == 0 {
				s.summary[i] &= used - 1
			}
			return id, true
		}
	}
	return 0, false
}
