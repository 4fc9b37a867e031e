package engine

import (
	"slices"

	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/compiler"
)

// never is later than any start.
const never = rle.Unbounded

// entry says that an occurrence that began at start came to a step or gap at since.
type entry struct{ since, start uint64 }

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
	all queue // the earliest starts
	// Only with a minimum: those that have not reached it, and the earliest starts of the others.
	waiting, ripe queue
	listed        bool // among the machine's busy gaps
}

func (g *gap) enter(bounds compiler.Span, e entry) {
	// Without a maximum an entry stays for ever, so only an earlier start is news.
	if bounds.Max == rle.Unbounded && len(g.all.live()) > 0 && g.all.live()[0].start <= e.start {
		return
	}
	if g.all.pushLeast(e); bounds.Min > 0 {
		g.waiting.push(e)
	}
}

// leaving returns the earliest start of those that may leave the gap at a position.
func (g *gap) leaving(bounds compiler.Span, position uint64) uint64 {
	if bounds.Min == 0 {
		return g.all.least(position, bounds.Max)
	}
	for w := &g.waiting; w.head < len(w.entries) && position-w.entries[w.head].since >= bounds.Min; w.head++ {
		g.ripe.pushLeast(w.entries[w.head])
	}
	return g.ripe.least(position, bounds.Max)
}

// contents returns the entries that would put an empty gap in this state.
func (g *gap) contents(bounds compiler.Span) []entry {
	if bounds.Min == 0 {
		return g.all.live()
	}
	return slices.Concat(g.ripe.live(), g.waiting.live())
}

func (g *gap) size() int { return len(g.all.live()) + len(g.waiting.live()) + len(g.ripe.live()) }

func (g *gap) empty() {
	for _, q := range [...]*queue{&g.all, &g.waiting, &g.ripe} {
		q.entries, q.head = rle.Emptied(q.entries), 0
	}
	g.listed = false
}
