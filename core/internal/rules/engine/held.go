package engine

import (
	"slices"
	"sort"

	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/syntax"
)

// held is the matches that have been found and not yet handed over. A match
// is undecided while an occurrence of its rule that starts as early is under way.
type held struct {
	byRule []ruleQueue
	rules  []uint32 // those whose queue is listed
	// A match of "until:" ends where its second step begins, but is found only once that step is sure.
	// This is the first that may yet be found so, or afterAll. Later matches wait for it, to stay in order.
	unsure rle.Match

	// Scratch.
	cuts   []int
	merged []rle.Match
}

var afterAll = rle.Match{End: never}

// ruleQueue has one rule's matches from head on. Their starts and ends rise.
type ruleQueue struct {
	matches  []rle.Match
	head     int
	decided  int // the first that is not
	isListed bool
}

func (h *held) reset() {
	for _, rule := range h.rules {
		h.byRule[rule] = ruleQueue{matches: h.byRule[rule].matches[:0]}
	}
	h.rules, h.unsure = h.rules[:0], afterAll
}

// room returns space for so many more matches of a rule. added says how many have been put there.
func (h *held) room(rule uint32, n int) []rle.Match {
	q := &h.byRule[rule]
	if q.head > 0 && 2*q.head >= len(q.matches) {
		q.matches, q.decided, q.head = append(q.matches[:0], q.matches[q.head:]...), q.decided-q.head, 0
	}
	q.matches = rle.Doubled(q.matches, n)
	return q.matches[len(q.matches):][:n]
}

func (h *held) added(rule uint32, n int) {
	q := &h.byRule[rule]
	q.matches = q.matches[:len(q.matches)+n]
	if n > 0 && !q.isListed {
		q.isListed, h.rules = true, append(h.rules, rule)
	}
}

func (h *held) add(m rle.Match) {
	h.room(uint32(m.Pattern), 1)[0] = m
	h.added(uint32(m.Pattern), 1)
}

// dropFrom drops a rule's undecided matches that start at a position or later.
func (h *held) dropFrom(rule uint32, start uint64) {
	q := &h.byRule[rule]
	for len(q.matches) > q.decided && q.matches[len(q.matches)-1].Start >= start {
		q.matches = q.matches[:len(q.matches)-1]
	}
}

// size is the number of matches.
func (h *held) size() (n int) {
	for _, rule := range h.rules {
		n += len(h.byRule[rule].matches) - h.byRule[rule].head
	}
	return n
}

// decide moves each rule's mark past the matches that nothing can hide any more.
func (m *machine) decide() {
	m.held.unsure = afterAll
	for _, slot := range m.busyGaps {
		if u, isUntil := m.units[m.gapUnits[slot].unit].(*until); isUntil {
			if match, ok := u.unsure(m); ok && rle.Precedes(match, m.held.unsure) {
				m.held.unsure = match
			}
		}
	}
	for _, rule := range m.held.rules {
		q := &m.held.byRule[rule]
		if undecided := q.matches[q.decided:]; len(undecided) > 0 {
			earliest := m.earliestUnderWay(rule)
			q.decided += sort.Search(len(undecided), func(i int) bool { return undecided[i].Start >= earliest })
		}
	}
}

// earliestUnderWay is the earliest start of a rule's occurrences that may still hide a match.
func (m *machine) earliestUnderWay(rule uint32) uint64 {
	earliest, own := uint64(never), &m.rules[rule]
	if !own.canNest {
		return never
	}
	for i, slot := range own.slots {
		switch node := &m.program.Rules[rule].Nodes[i]; node.Op {
		case syntax.Step:
			if inside := m.steps[slot]; m.Position-inside.since <= node.Max {
				earliest = min(earliest, inside.start)
			}
		case syntax.Gap:
			earliest = min(earliest, m.gaps[slot].all.least(m.Position, node.Max))
		}
	}
	return earliest
}

// firstUndecided returns the first undecided match in the order of reporting, or one that comes after all.
func (h *held) firstUndecided() rle.Match {
	first := h.unsure
	for _, rule := range h.rules {
		if q := &h.byRule[rule]; q.decided < len(q.matches) && rle.Precedes(q.matches[q.decided], first) {
			first = q.matches[q.decided]
		}
	}
	return first
}

// take hands over the decided matches that come before a limit, a rule at a time. They are valid until more are added.
func (h *held) take(limit rle.Match, visit func([]rle.Match)) {
	h.rules = slices.DeleteFunc(h.rules, func(rule uint32) bool {
		q := &h.byRule[rule]
		decided := q.matches[q.head:q.decided]
		if n := sort.Search(len(decided), func(i int) bool { return !rle.Precedes(decided[i], limit) }); n > 0 {
			visit(decided[:n])
			q.head += n
		}
		if q.head < len(q.matches) {
			return false
		}
		*q = ruleQueue{matches: q.matches[:0]}
		return true
	})
}

// takeInOrder returns, in the memory of old, the matches that no undecided one comes before.
func (h *held) takeInOrder(old []rle.Match) []rle.Match {
	all := old[:0]
	h.cuts = append(h.cuts[:0], 0)
	h.take(h.firstUndecided(), func(matches []rle.Match) {
		all = append(spareMatches.Grow(all, len(matches)), matches...)
		h.cuts = append(h.cuts, len(all))
	})
	// Each round merges neighbouring lists, and so halves their number.
	for cuts := h.cuts; len(cuts) > 2; {
		merged, next := slices.Grow(h.merged[:0], len(all))[:len(all)], cuts[:1]
		for i := 0; i+1 < len(cuts); i += 2 {
			from, middle, to := cuts[i], cuts[i+1], cuts[min(i+2, len(cuts)-1)]
			mergeMatches(merged[from:to], all[from:middle], all[middle:to])
			next = append(next, to)
		}
		all, h.merged, cuts = merged, all, next
	}
	return all
}

func mergeMatches(out, a, b []rle.Match) {
	lists, i, j := [2][]rle.Match{a, b}, 0, 0
	for i < len(a) && j < len(b) {
		// Without branches, since which list comes next is hard to predict.
		x, y := &a[i], &b[j]
		startsFirst := rle.Bit(y.Start < x.Start) | rle.Bit(y.Start == x.Start)&rle.Bit(y.Pattern < x.Pattern)
		takesB := rle.Bit(y.End < x.End) | rle.Bit(y.End == x.End)&startsFirst
		out[i+j] = lists[takesB&1][i+(j-i)&-takesB]
		i, j = i+1-takesB, j+takesB
	}
	copy(out[i+j:], a[i:])
	copy(out[len(a)+j:], b[j:])
}

func (q *ruleQueue) clone() ruleQueue {
	return ruleQueue{slices.Clone(q.matches[q.head:]), 0, q.decided - q.head, q.isListed}
}
