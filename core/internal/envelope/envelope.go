// Package envelope matches large dictionaries of range patterns, at a cost that follows the patterns that nearly
// match and not their number. It is not in the paper.
//
// A run becomes a few one-byte codes that keep the order of symbols and of lengths. Plane k is the array of every
// run's kth code. Each code of each of the last runs is one dimension, so the text before a run's end is a point,
// and a pattern is a box: it has a side, an interval of codes, in each dimension. An envelope is the least box
// around a group of patterns; a point outside it matches none of them.
//
// Patterns are grouped by where their rarest run lies. A group's gate is a first filter: it tests the most
// selective sides of the group's envelope, at 32 places of the text at once. Behind the gate is a tree: a node
// tests one place against the envelopes of 32 children at once, on the sides that tell those children apart,
// wherever in the patterns they lie. What passes is compared in full, so the codes may be coarse.
package envelope

import (
	"math/bits"
	"slices"
	"sync"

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
	// batch is how many nodes are visited at once, so that their cache misses overlap.
	batch = 128
	// After so much work a scan gives up half its runs, so that its caller can soon check for cancellation.
	maxWork = 1 << 20
)

// Engine is immutable. It reports a pattern by its place in the list.
type Engine struct {
	tree
	gates []kernel.Gate
}

// New builds an engine for one or more patterns, and keeps them.
func New(patterns *bounded.Patterns, meter *pace.Meter) *Engine {
	e := &Engine{}
	b := e.begin(patterns, false, e.offset, meter)
	b.sample = newSample(b.boxes)
	for _, g := range b.groups() {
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
func (e *Engine) Bytes() int { return e.bytes() + rle.Bytes(e.gates) }

// capacity is how many runs a Lister holds the codes of. With the spare room, they seldom need moving to the
// front.
func (e *Engine) capacity() int { return e.longest + min(e.longest, 1<<20) + text.Block + kernel.Lanes }

// Lister runs an engine over one text. It keeps the codes of the latest runs, so that a short chunk costs little
// however long the patterns are.
type Lister struct {
	*Engine
	codes []byte // plane after plane
	// first is the run at the start of each plane, and coded the first run that lacks its codes. Both are numbered
	// from the start of the text.
	first, coded int
	width        int // how many runs the next Scan takes, to keep its hits and work within bounds
}

// NewLister returns a Lister that must be Reset before use.
func (e *Engine) NewLister() *Lister { return &Lister{Engine: e} }

// Reset forgets the text.
func (s *Lister) Reset() { s.first, s.coded, s.width = 0, -s.longest, text.Block }

type scratch struct {
	gated    [4 * text.Block]kernel.Task
	visiting [batch]kernel.Task
	passed   [batch]uint32
	reached  [batch * kernel.Lanes]kernel.Task
	touched  uint32 // keeps the loads that prefetch from being optimized away
	// Stacks of the nodes to visit, and of the patterns to compare in full.
	nodes, candidates []kernel.Task
	sorter            radix.Sorter
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// blockScan is the state of one call of Scan.
type blockScan struct {
	*Lister
	*scratch
	window   *text.Window
	hits     []rle.Hit
	shift    int // added to a task's place, gives its run in the window
	from, to int
	work     int
}

// Scan returns, in order, the hits in the runs [from, to), at most a block, and
// the work done. It stops short of to where there are about maxHits, or where
// the block is taking long.
func (s *Lister) Scan(hits []rle.Hit, w *text.Window, from, to, maxHits int) (_ []rle.Hit, reached, work int) {
	k := blockScan{Lister: s, scratch: scratches.Get().(*scratch), window: w, hits: hits[:0], from: from, to: min(to, from+s.width)}
	k.shift = s.encode(w, from, k.to)
	for gates, allowance := s.gates, maxWork; len(gates) > 0; {
		written, taken := kernel.PassGates(k.gated[:], gates, s.codes, from-k.shift, k.to-from)
		gates, k.work = gates[taken:], k.work+taken
		k.push(k.gated[:written])
		for more := true; more; more = len(k.nodes) > 0 {
			k.visit()
			k.compare()
			if k.work > allowance {
				allowance += maxWork
				k.dropLaterHalf()
			}
			for len(k.hits) > maxHits && k.to > from+1 {
				k.dropLaterHalf()
			}
		}
	}
	if len(k.hits) > 1 {
		k.sorter.Words(k.hits)
	}
	s.width = text.Block
	if load := max(2*len(k.hits)*maxWork/maxHits, 2*k.work); load > 0 {
		s.width = min(1+(k.to-from)*maxWork/load, text.Block)
	}
	scratches.Put(k.scratch)
	return k.hits, k.to, k.work
}

// encode brings the codes up to date, and returns blockScan.shift.
func (s *Lister) encode(w *text.Window, from, to int) int {
	capacity := s.capacity()
	if s.codes == nil {
		s.codes = make([]byte, capacity*s.coder.planes)
	}
	needed := w.Dropped + from - (s.longest - 1)
	if s.coded < needed || needed < s.first {
		// Stale codes stand in for runs before the text. They can only pass what the comparison then refuses.
		s.first, s.coded = needed, max(needed, w.Dropped)
	} else if w.Dropped+to-s.first > capacity-kernel.Lanes {
		for plane := range slices.Chunk(s.codes, capacity) {
			copy(plane, plane[needed-s.first:s.coded-s.first])
		}
		s.first = needed
	}
	if at := s.coded - w.Dropped; at < to {
		s.coder.encode(s.codes[s.coded-s.first:], capacity, w.Symbols[at:to], w.Lengths[at:to])
	}
	// The last run may yet grow.
	s.coded = max(s.coded, w.Dropped+to-1)
	return s.first + s.longest - 1 - w.Dropped
}

// dropLaterHalf leaves the later half of the runs to the next Scan.
func (k *blockScan) dropLaterHalf() {
	k.to -= (k.to - k.from) / 2
	k.hits = slices.DeleteFunc(k.hits, func(hit rle.Hit) bool { return hit >= rle.NewHit(k.to, 0) })
}

// push puts each task on the stack of nodes or of candidates, without a branch.
func (k *blockScan) push(tasks []kernel.Task) {
	n, c := len(k.nodes), len(k.candidates)
	nodes, candidates := slices.Grow(k.nodes, len(tasks))[:n+len(tasks)], slices.Grow(k.candidates, len(tasks))[:c+len(tasks)]
	for _, task := range tasks {
		nodes[n], candidates[c] = task, task
		n, c = n+1-int(task.Target/isPattern), c+int(task.Target/isPattern)
	}
	k.nodes, k.candidates = nodes[:n], candidates[:c]
}

// visit takes a batch of nodes off the stack, and pushes their children that pass. Which do cannot be predicted,
// so it avoids a loop over each node's: it takes one child from every node, in rounds.
func (k *blockScan) visit() {
	rest := max(len(k.nodes)-batch, 0)
	n, end := 0, uint32(k.to-k.shift)
	for _, task := range k.nodes[rest:] {
		k.visiting[uint(n)%batch] = task
		n += rle.Bit(task.At < end)
	}
	k.nodes, k.work = k.nodes[:rest], k.work+8*n
	k.forest.Visit(k.passed[:], k.visiting[:n], k.codes)
	s, nodes, children, left := k.scratch, k.forest.Nodes, k.children, 0
	for i, task := range s.visiting[:n] {
		passed := s.passed[i]
		s.visiting[uint(left)%batch], s.passed[uint(left)%batch] = kernel.Task{Target: nodes[task.Target].FirstChild, At: task.At}, passed
		left += rle.Bit(passed != 0)
	}
	for n = 0; left > 0; {
		round := s.visiting[:left]
		left = 0
		for i, task := range round {
			passed := s.passed[i]
			s.reached[uint(n+i)%uint(len(s.reached))] = kernel.Task{Target: children[task.Target+uint32(bits.TrailingZeros32(passed))], At: task.At}
			passed &= passed - 1
			s.visiting[uint(left)%batch], s.passed[uint(left)%batch] = task, passed
			left += rle.Bit(passed != 0)
		}
		n += len(round)
	}
	k.push(s.reached[:n])
}

// compare empties the stack of candidates.
func (k *blockScan) compare() {
	p, candidates := k.patterns, k.candidates
	// Touching all before comparing any lets their cache misses overlap.
	var touched uint32
	for _, task := range candidates {
		touched += p.Letters[p.Offsets[task.Target-isPattern]]
	}
	for _, task := range candidates {
		run, pattern := int(task.At)+k.shift, task.Target-isPattern
		if letters := p.At(pattern); run+1 >= len(letters) && run < k.to {
			agreeing := p.Agreeing(letters, k.window, run+1-len(letters))
			k.work += 1 + agreeing
			if agreeing == len(letters) {
				k.hits = append(k.hits, rle.NewHit(run, pattern))
			}
		}
	}
	k.candidates, k.touched = candidates[:0], touched
}
