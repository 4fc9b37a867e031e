package engine

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/classes"
	"github.com/rlematch/rlematch/core/internal/rules/compiler"
	"github.com/rlematch/rlematch/core/internal/rules/syntax"
	"github.com/rlematch/rlematch/core/internal/stab"
)

// point is somewhere in a rule, such as just after a step. It has a list of arrivals in each block.
type point uint32

// These points never have arrivals.
const (
	// nowhere stands for no point.
	nowhere point = iota
	// anywhere comes before the first steps of rules. Its readers are woken at the start of each block.
	anywhere
	// beforeSequences leads to the rules that run as Sequences. Their units only finish what a snapshot had under way.
	beforeSequences
	firstFreePoint
)

// plan is the units of all rules. It is immutable.
type plan struct {
	program   *compiler.Program
	sequences *Sequences // nil if no rule runs so
	units     []unit     // each reads only points that earlier ones write
	readers   []readers  // by point
	rules     []rulePlan

	// A slot is a number for the state of a step or gap. These say which unit has it.
	stepUnits []uint32
	gapUnits  []gapSlot

	greatestBlock int
}

type rulePlan struct {
	slots      []uint32 // by node
	canNest    bool     // whether one of its occurrences can lie inside another
	isSequence bool
}

type gapSlot struct {
	unit    uint32
	lengths compiler.Lengths
}

// readers are the units that read a point.
type readers struct {
	always  []uint32
	byClass classUsers // these have nothing to do unless a stretch of the class begins
	// hasPassive says that others read it too, but have nothing to do unless something else makes them due.
	hasPassive bool
}

type classUser struct{ class, unit uint32 }

// classUsers are in order of class.
type classUsers []classUser

// eachPresent visits at least those whose class has a stretch that begins in the block.
func (users classUsers) eachPresent(b *classes.Block, visit func(classUser)) {
	if len(users) <= max(len(b.Present), 2) {
		for _, user := range users {
			visit(user)
		}
		return
	}
	for _, class := range b.Present {
		i, _ := slices.BinarySearchFunc(users, class, func(user classUser, class uint32) int { return cmp.Compare(user.class, class) })
		for ; i < len(users) && users[i].class == class; i++ {
			visit(users[i])
		}
	}
}

func (users *classUsers) tidy() {
	slices.SortFunc(*users, func(a, b classUser) int { return cmp.Or(cmp.Compare(a.class, b.class), cmp.Compare(a.unit, b.unit)) })
	*users = rle.Trim(slices.Compact(*users))
}

// planner makes each unit once: it looks a unit up by all that its result depends on.
type planner struct {
	*plan
	groups  map[groupKey]*stepGroup
	steps   map[stepKey]point
	gaps    map[stepKey]*gapStep
	unions  map[[2]point]point
	loops   map[string]*loop
	bridges map[bridge]*bridge
	untils  map[[2]point]*until
	accepts map[[2]point]*accept

	// Of the rule at hand, by node.
	nodes   []compiler.Node
	sources [][]uint32 // the nodes that lead to it
	after   []point
	slots   []uint32
}

type groupKey struct {
	source
	class uint32
}

type stepKey struct {
	groupKey
	lengths compiler.Lengths
}

func newPlan(program *compiler.Program, sequences *Sequences, meter *pace.Meter) *plan {
	p := planner{
		plan:   &plan{program: program, sequences: sequences, readers: make([]readers, firstFreePoint), rules: make([]rulePlan, len(program.Rules))},
		groups: map[groupKey]*stepGroup{}, steps: map[stepKey]point{}, gaps: map[stepKey]*gapStep{}, unions: map[[2]point]point{},
		loops: map[string]*loop{}, bridges: map[bridge]*bridge{}, untils: map[[2]point]*until{}, accepts: map[[2]point]*accept{},
	}
	if sequences != nil {
		for _, rule := range sequences.Rules {
			p.rules[rule].isSequence = true
		}
	}
	// A flood can fill a list for each unit and a queue for each rule, so blocks are shorter where those are very many.
	size := 4 * len(program.Rules)
	for rule := range program.Rules {
		before := len(p.readers)
		p.addRule(uint32(rule), meter)
		if !p.rules[rule].isSequence {
			size += len(p.readers) - before
		}
	}
	// They come last, since what a snapshot had under way ends before any match that they find.
	if sequences != nil {
		p.readAlways(anywhere, p.add(sequences))
	}
	p.greatestBlock = min(max(1<<25/size, 32), MaxBlock)
	p.finish()
	return p.plan
}

func (p *planner) add(u unit) uint32 {
	p.units = append(p.units, u)
	return uint32(len(p.units) - 1)
}

func (p *planner) newPoint() point {
	p.readers = append(p.readers, readers{})
	return point(len(p.readers) - 1)
}

func (p *planner) newStepSlot(unit uint32) uint32 {
	p.stepUnits = append(p.stepUnits, unit)
	return uint32(len(p.stepUnits) - 1)
}

func (p *planner) newGapSlot(unit uint32, lengths compiler.Lengths) uint32 {
	p.gapUnits = append(p.gapUnits, gapSlot{unit, lengths})
	return uint32(len(p.gapUnits) - 1)
}

func (p *planner) readAlways(from point, unit uint32) {
	p.readers[from].always = append(p.readers[from].always, unit)
}

// read makes a unit due whenever something may come from a source into a node.
func (p *planner) read(from source, node *compiler.Node, unit uint32) {
	points := []point{from.point}
	if from.opens || from.atStart {
		points = append(points, anywhere)
	}
	for _, own := range points {
		if node.Op == syntax.Gap {
			p.readAlways(own, unit)
		} else {
			p.readers[own].byClass = append(p.readers[own].byClass, classUser{node.Class, unit})
		}
	}
}

func (p *planner) addRule(rule uint32, meter *pace.Meter) {
	own, nodes := &p.rules[rule], p.program.Rules[rule].Nodes
	p.nodes, p.sources, p.after, p.slots = nodes, make([][]uint32, len(nodes)), make([]point, len(nodes)), make([]uint32, len(nodes))
	own.slots = p.slots
	if p.program.Rules[rule].IsUntil {
		u := p.addUntil()
		u.accept = p.addAccept(rule, u.out, nowhere)
		return
	}
	// By node: the end of the loop that begins with it, as the index after its last node, or 0.
	loopEnds := make([]int, len(nodes))
	var last, lastAtEnd []uint32
	for i, node := range nodes {
		meter.Step(8 + len(node.Follows))
		for _, next := range node.Follows {
			p.sources[next] = append(p.sources[next], uint32(i))
			if int(next) <= i {
				loopEnds[next] = i + 1
			}
		}
		if node.Last {
			last = append(last, uint32(i))
		} else if node.LastAtEnd {
			lastAtEnd = append(lastAtEnd, uint32(i))
		}
	}

	for i := 0; i < len(nodes); {
		end := max(loopEnds[i], i+1)
		for inner := i; inner < end; inner++ {
			end = max(end, loopEnds[inner])
		}
		switch {
		case p.opensBridge(i):
			p.addBridge(i+1, true)
			end = i + 3
		case end == i+2 && p.isBridge(i):
			p.addBridge(i, false)
		case loopEnds[i] > 0:
			p.addLoop(i, end)
		case own.isSequence && i == 0:
			p.addStep(0, source{point: beforeSequences})
		case nodes[i].Op == syntax.Step:
			p.addStep(i, p.sourceOf(i, i))
		case nodes[i].Op == syntax.Gap:
			p.addGap(i)
		}
		i = end
	}
	own.canNest = !isStraight(nodes)
	p.addAccept(rule, p.afterAny(last), p.afterAny(lastAtEnd))
}

func (p *planner) addAccept(rule uint32, in, atEnd point) *accept {
	ends := [2]point{in, atEnd}
	if p.accepts[ends] == nil {
		p.accepts[ends] = &accept{in: ends[0], atEnd: ends[1]}
		id := p.add(p.accepts[ends])
		p.readAlways(ends[0], id)
		p.readAlways(ends[1], id)
	}
	u := p.accepts[ends]
	u.rules, u.canNest = append(u.rules, rule), u.canNest || p.rules[rule].canNest
	return u
}

func (p *planner) addUntil() *until {
	const first, gap, second = 0, 1, 2
	p.addStep(first, source{opens: true})
	p.addStep(second, source{opens: true})
	key := [2]point{p.after[first], p.after[second]}
	u := p.untils[key]
	if u == nil {
		step := &p.nodes[second]
		u = &until{first: key[0], second: key[1], secondClass: step.Class, secondSlot: p.slots[second], secondLengths: step.Lengths, out: p.newPoint()}
		id := p.add(u)
		u.slot, p.untils[key] = p.newGapSlot(id, compiler.AnyLength), u
		p.readAlways(u.first, id)
		p.readers[u.second].hasPassive = true
	}
	p.slots[gap] = u.slot
	return u
}

// sourceOf returns how occurrences come to a node from outside its unit, which begins with the node firstOfUnit.
func (p *planner) sourceOf(node, firstOfUnit int) source {
	outside, _ := slices.BinarySearch(p.sources[node], uint32(firstOfUnit))
	return source{p.afterAny(p.sources[node][:outside]), p.nodes[node].First, p.nodes[node].FirstAtStart}
}

// afterAny returns the point that follows any of some nodes. Lists of nodes that begin alike
// share their unions, which keeps a row of optional steps linear though each follows all before it.
func (p *planner) afterAny(nodes []uint32) point {
	all := nowhere
	for _, node := range nodes {
		pair := [2]point{all, p.after[node]}
		if all == nowhere || all == pair[1] {
			all = pair[1]
			continue
		}
		if all = p.unions[pair]; all == nowhere {
			all = p.newPoint()
			id := p.add(&union{pair[0], pair[1], all})
			p.unions[pair] = all
			p.readAlways(pair[0], id)
			p.readAlways(pair[1], id)
		}
	}
	return all
}

func (p *planner) addStep(i int, from source) {
	node := &p.nodes[i]
	key := stepKey{groupKey{from, node.Class}, node.Lengths}
	group := p.groups[key.groupKey]
	if group == nil {
		group = &stepGroup{source: from, class: node.Class}
		id := p.add(group)
		group.slot, p.groups[key.groupKey] = p.newStepSlot(id), group
		p.read(from, node, id)
	}
	if p.steps[key] == nowhere {
		p.steps[key] = p.newPoint()
		group.members = append(group.members, groupMember{node.Lengths, p.steps[key]})
	}
	p.after[i], p.slots[i] = p.steps[key], group.slot
}

func (p *planner) addGap(i int) {
	node := &p.nodes[i]
	key := stepKey{groupKey{source: p.sourceOf(i, i)}, node.Lengths}
	u := p.gaps[key]
	if u == nil {
		u = &gapStep{source: key.source, lengths: node.Lengths, out: p.newPoint()}
		id := p.add(u)
		u.slot, p.gaps[key] = p.newGapSlot(id, node.Lengths), u
		p.read(key.source, node, id)
	}
	u.followers = p.appendFollowers(u.followers, node)
	p.after[i], p.slots[i] = u.out, u.slot
}

func (p *planner) appendFollowers(followers classUsers, gap *compiler.Node) classUsers {
	for _, next := range gap.Follows {
		followers = append(followers, classUser{class: p.nodes[next].Class})
	}
	return followers
}

// isBridge reports whether a node and the next are a loop that a bridge can run: a gap with a minimum of 0
// or 1 that leads only to a step, and that step, which only the gap leads to and which leads back to it.
func (p *planner) isBridge(i int) bool {
	if i+1 >= len(p.nodes) {
		return false
	}
	gap, step := &p.nodes[i], &p.nodes[i+1]
	return gap.Op == syntax.Gap && gap.Min <= min(1, gap.Max) && !gap.FirstAtStart && !gap.LastAtEnd && len(gap.Follows) == 1 &&
		slices.Equal(p.sources[i+1], []uint32{uint32(i)}) && !step.First && !step.FirstAtStart &&
		len(step.Follows) > 0 && step.Follows[0] == uint32(i) && slices.Max(p.sources[i]) == uint32(i+1)
}

// opensBridge reports whether a node is the first S of a rule that begins S (G S)*. The two steps can then be one.
func (p *planner) opensBridge(i int) bool {
	if i+2 >= len(p.nodes) || !slices.Equal(p.sources[i+1], []uint32{uint32(i), uint32(i + 2)}) || !p.isBridge(i+1) {
		return false
	}
	first, again := &p.nodes[i], &p.nodes[i+2]
	return first.First && len(p.sources[i]) == 0 && first.Class == again.Class && first.Lengths == again.Lengths &&
		first.Last == again.Last && first.LastAtEnd == again.LastAtEnd && slices.Equal(first.Follows, again.Follows)
}

func (p *planner) addBridge(gap int, opens bool) {
	step := &p.nodes[gap+1]
	key := bridge{opens: opens, class: step.Class, gap: p.nodes[gap].Lengths, step: step.Lengths}
	if !opens {
		key.in = p.sourceOf(gap, gap).point
	}
	u := p.bridges[key]
	if u == nil {
		u = new(bridge)
		id := p.add(u)
		*u, p.bridges[key] = key, u
		u.out, u.gapSlot, u.stepSlot = p.newPoint(), p.newGapSlot(id, key.gap), p.newStepSlot(id)
		p.readAlways(key.in, id)
		p.read(source{opens: opens}, step, id)
	}
	p.after[gap+1], p.slots[gap], p.slots[gap+1] = u.out, u.gapSlot, u.stepSlot
	if opens {
		p.after[gap-1], p.slots[gap-1] = u.out, u.stepSlot
	}
}

func (p *planner) addLoop(from, to int) {
	u := &loop{nodes: make([]loopNode, to-from)}
	for i := range u.nodes {
		node := &p.nodes[from+i]
		u.nodes[i] = loopNode{lengths: node.Lengths, isGap: node.Op == syntax.Gap, class: node.Class}
		for _, next := range node.Follows {
			if int(next) < to {
				u.nodes[i].follows = append(u.nodes[i].follows, uint16(int(next)-from))
			}
		}
		all := p.sourceOf(from+i, from)
		for _, own := range []source{{point: all.point}, {opens: all.opens}, {atStart: all.atStart}} {
			// Each step that opens has an entrance to itself, since its stretches are what arrives there.
			if shared := slices.IndexFunc(u.entrances, func(e entrance) bool { return e.source == own && !own.opens }); shared >= 0 {
				u.entrances[shared].nodes = append(u.entrances[shared].nodes, uint16(i))
			} else if own != (source{}) {
				u.entrances = append(u.entrances, entrance{own, []uint16{uint16(i)}})
			}
		}
	}
	if key := fmt.Sprint(*u); p.loops[key] != nil {
		u = p.loops[key]
	} else {
		p.loops[key] = u
		p.connectLoop(u, p.nodes[from:to])
	}
	for i := range u.nodes {
		own, node := &u.nodes[i], &p.nodes[from+i]
		if own.out == nowhere && (node.Last || node.LastAtEnd || len(node.Follows) > len(own.follows)) {
			own.out = p.newPoint()
		}
		if own.isGap {
			own.followers = p.appendFollowers(own.followers, node)
		}
		p.after[from+i], p.slots[from+i] = own.out, own.slot
	}
}

func (p *planner) connectLoop(u *loop, nodes []compiler.Node) {
	id := p.add(u)
	for i := range u.nodes {
		if own := &u.nodes[i]; own.isGap {
			own.slot = p.newGapSlot(id, own.lengths)
		} else {
			own.slot = p.newStepSlot(id)
		}
	}
	for _, e := range u.entrances {
		for _, i := range e.nodes {
			p.read(e.source, &nodes[i], id)
		}
	}
}

// finish sorts and indexes what the rules have added to shared units.
func (p *planner) finish() {
	p.readers[nowhere], p.readers[beforeSequences] = readers{}, readers{}
	for i := range p.readers {
		p.readers[i].byClass.tidy()
	}
	indexed := func(n int, item func(i int) (compiler.Lengths, uint32)) *stab.Index {
		if n <= mostTriedInTurn {
			return nil
		}
		intervals := make([]stab.Interval, n)
		for i := range intervals {
			lengths, value := item(i)
			intervals[i] = stab.Interval{Low: lengths.Min, High: lengths.Max, Value: value}
		}
		index := stab.New(intervals)
		return &index
	}
	for _, u := range p.units {
		switch u := u.(type) {
		case *stepGroup:
			slices.SortFunc(u.members, func(a, b groupMember) int { return cmp.Compare(a.lengths.Min, b.lengths.Min) })
			u.byLength = indexed(len(u.members), func(i int) (compiler.Lengths, uint32) { return u.members[i].lengths, uint32(u.members[i].out) })
			u.wholeRules, u.hull = p.wholeRulesOf(u), u.members[0].lengths
			for _, member := range u.members {
				u.hull.Max = max(u.hull.Max, member.lengths.Max)
			}
		case *accept:
			u.byLength = indexed(len(u.rules), func(i int) (compiler.Lengths, uint32) { return p.program.Rules[u.rules[i]].Lasting, u.rules[i] })
		case *gapStep:
			u.followers.tidy()
		case *loop:
			for i := range u.nodes {
				u.nodes[i].followers.tidy()
			}
		}
	}
}

// wholeRulesOf returns the accept unit of each step of a group, if the steps are few and each is a whole rule.
func (p *planner) wholeRulesOf(u *stepGroup) (accepts []*accept) {
	if u.source != (source{opens: true}) {
		return nil
	}
	for _, member := range u.members {
		r, own := &p.readers[member.out], p.accepts[[2]point{member.out, nowhere}]
		if own == nil || own.canNest || len(r.always)+len(r.byClass) > 1 || r.hasPassive || max(len(u.members), len(own.rules)) > mostTriedInTurn {
			return nil
		}
		accepts = append(accepts, own)
	}
	return accepts
}

// bytesPerPoint is about what a point takes, with its share of the unit that writes it.
const bytesPerPoint = 200

func (p *plan) bytes() int {
	n := bytesPerPoint*len(p.readers) + rle.Bytes(p.rules)
	for i := range p.rules {
		n += rle.Bytes(p.rules[i].slots)
	}
	return n
}
