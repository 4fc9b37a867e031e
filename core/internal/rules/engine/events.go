package engine

import (
	"slices"

	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/classes"
	"github.com/rlematch/rlematch/core/internal/rules/compiler"
	"github.com/rlematch/rlematch/core/internal/rules/syntax"
)

// events runs a dictionary of the one rule S, or S (G S)*, where G has no
// minimum. Most published definitions have that shape, and it needs no machine:
// stretches that pass as S are joined for as long as they lie close together.
type events struct {
	step, lasting compiler.Span
	reach         uint64 // the longest gap that is bridged

	inside     bool   // whether the latest run is in the class
	since      uint64 // where that run began
	position   uint64
	start, end uint64 // of the event under way; an end of 0 for none
	stretches  []entry
}

func newEvents(p *compiler.Program) *events {
	if len(p.Rules) != 1 || len(p.AtStart) > 0 || !slices.Equal(p.Rules[0].Openers, []uint32{0}) || !p.Nodes[0].Last {
		return nil
	}
	first := &p.Nodes[0]
	e := &events{step: first.Span, lasting: p.Rules[0].Lasting}
	if len(p.Nodes) == 1 {
		return e
	}
	if len(p.Nodes) != 3 {
		return nil
	}
	gap, again := &p.Nodes[1], &p.Nodes[2]
	if gap.Op != syntax.Gap || gap.Min > 1 || again.Op != syntax.Step || again.Class != first.Class || again.Span != first.Span || !again.Last ||
		!slices.Equal(first.Follows, []uint32{1}) || !slices.Equal(gap.Follows, []uint32{2}) || !slices.Equal(again.Follows, []uint32{1}) {
		return nil
	}
	e.reach = gap.Max
	return e
}

func (e *events) reset() { e.inside, e.since, e.position, e.end = false, 0, 0, 0 }

// run takes runs of a table of one class, which are inside it and outside in turn.
func (e *events) run(h *held, table *classes.Table, runs []classes.Run) {
	if len(runs) == 0 {
		return
	}
	stretches, least, spread := slices.Grow(e.stretches[:0], len(runs)/2+2)[:len(runs)/2+2], e.step.Min, e.step.Max-e.step.Min
	n, at := 0, 0
	// The first run may go on from the last block, and the last into the next.
	inside := table.Has(0, runs[0].Cell)
	if inside != e.inside {
		stretches[0] = entry{e.position, e.since}
		n, e.since = rle.Bit(e.inside && e.step.Has(e.position-e.since)), e.position
	}
	if inside && len(runs) > 1 {
		stretches[n] = entry{runs[0].End, e.since}
		n, at = n+rle.Bit(e.step.Has(runs[0].End-e.since)), 1
	}
	for ; at+2 < len(runs); at += 2 {
		start, end := runs[at].End, runs[at+1].End
		stretches[n] = entry{end, start}
		n += rle.Bit(end-start-least <= spread)
	}
	last := len(runs) - 1
	if e.inside, e.position = inside == (last%2 == 0), runs[last].End; last > 0 {
		e.since = runs[last-1].End
	}
	e.stretches = stretches
	e.join(h, stretches[:n])
}

// join takes stretches, each with its end as since.
func (e *events) join(h *held, stretches []entry) {
	items := slices.Grow(h.items, len(stretches)+1)
	n, items, start, end := len(items), items[:cap(items)], e.start, e.end
	for _, s := range stretches {
		apart := rle.Bit(s.start-end > e.reach) | rle.Bit(end == 0)
		items[n] = item{start: start, end: end}
		n += apart & rle.Bit(end != 0) & rle.Bit(end-start-e.lasting.Min <= e.lasting.Max-e.lasting.Min)
		start += (s.start - start) & -uint64(apart)
		end = s.since
	}
	e.start, e.end, h.items, h.decided = start, end, items[:n], n
}

func (e *events) finish(h *held) {
	if e.inside && e.step.Has(e.position-e.since) {
		e.join(h, []entry{{e.position, e.since}})
	}
	if e.end != 0 && e.lasting.Has(e.end-e.start) {
		h.items = append(h.items, item{start: e.start, end: e.end})
	}
	h.decided = len(h.items)
	e.reset()
}
