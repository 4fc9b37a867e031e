// Package envelope matches large dictionaries of range patterns, at a cost that follows the patterns that nearly
// match and not their number. It is not in the paper.
//
// A run becomes a few one-byte codes that keep the order of symbols and of lengths. Plane k is the array of every
// run's kth code. Each code of each of the last runs is one dimension, so the text before a run's end is a point,
// and a pattern is a box: it has a side, an interval of codes, in each dimension. An envelope is the least box
// around a group of patterns; a point outside it matches none of them.
//
// Patterns go into grids or trees, whichever is estimated to cost less. Either yields a few candidates, which are
// compared in full, so the codes may be coarse.
//
// A grid suits patterns that their last few runs tell apart. The cells in which a place lies, in a few dimensions,
// pick a slot. The slot's patterns are columns of a table of bits, and ANDing one row for each of a few more
// dimensions tests 512 of them at once. Patterns that would lie in too many slots are left to a further grid or tree.
//
// Trees suit long patterns, and those with a rare run. Patterns are grouped by where that lies. A group's gate is a
// first filter: it tests the most selective sides of the group's envelope, at 32 places of the text at once. Behind
// the gate is a tree: a node tests one place against the envelopes of 32 children at once, on the sides that tell
// those children apart, wherever in the patterns they lie.
package envelope

import (
	"slices"

	"github.com/rlematch/rlematch/core/internal/bounded"
	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

const (
	// A target is a node, or a pattern with this bit set.
	isPattern = 1 << 31
	// noPattern is greater than all.
	noPattern = 1<<32 - 1
)

// Options say how an engine is built.
type Options struct {
	// Hashing lets a grid have more combinations of cells than slots.
	Hashing bool
	// FirstWillDo lets Scan, where hits are many, look only for the least pattern that ends in each run.
	FirstWillDo bool
	Force       Force
}

// Force lets tests choose what holds the patterns. The zero value leaves that to estimates of the cost.
type Force uint8

// With Grids, even a few patterns are divided among slots.
const (
	Trees Force = iota + 1
	Grids
)

// Engine is immutable. It reports a pattern by its place in the list.
type Engine struct {
	tree
	gates       []kernel.Gate
	grids       []*grid
	firstWillDo bool
}

// New builds an engine for one or more patterns, and keeps them.
func New(patterns *bounded.Patterns, options Options, meter *pace.Meter) *Engine {
	e := &Engine{firstWillDo: options.FirstWillDo}
	b := e.begin(patterns, false, e.offset, meter)
	b.sample = newSample(b.boxes)
	plan := newPlanner(b, options).cheapestPlan(radix.Identity(patterns.Len()))
	for _, g := range slices.Backward(plan.grids) {
		b.fillTable(g.grid, g.tests)
		e.grids = append(e.grids, g.grid)
	}
	for _, g := range plan.groups {
		gate := kernel.Gate{High: [kernel.GateTests]byte(slices.Repeat([]byte{anything.high}, kernel.GateTests))}
		for i, t := range g.tests {
			gate.Offsets[i], gate.Low[i], gate.High[i] = e.offset(t.dimension), t.side.low, t.side.high
		}
		gate.Target = b.target(g.patterns, g.tests)
		e.gates = append(e.gates, gate)
	}
	e.trim()
	return e
}

// offset is where a dimension's code lies in a Lister's codes, counted from a task's place.
func (e *Engine) offset(dimension int) uint32 {
	return uint32(dimension%e.coder.planes*e.capacity() + e.longest - 1 - dimension/e.coder.planes)
}

// Bytes is the memory held, the patterns aside.
func (e *Engine) Bytes() int {
	n := e.bytes() + rle.Bytes(e.gates)
	for _, g := range e.grids {
		n += g.bytes()
	}
	return n
}

// capacity is how many runs a Lister holds the codes of. With the spare room, they seldom need moving to the
// front.
func (e *Engine) capacity() int { return e.longest + min(e.longest, 1<<20) + text.Block + kernel.Lanes }
