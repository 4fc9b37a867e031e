// Package envelope matches large dictionaries of range patterns, at a cost
// that follows the patterns that nearly match and not their number.
//
// A run becomes a few one-byte codes that keep the order of symbols and of
// lengths. A pattern is then a box, with a side for each code of each of its
// runs, and the text before a run's end is a point. An envelope is the least box
// around a group of patterns; a point outside it matches none of them.
//
// Patterns fall into groups by their rarest run. A group's gate tests the
// most telling sides of its envelope, at 32 places of the text at once. Behind
// the gate is a tree: a node tests one place against the envelopes of 32
// children at once, on the sides that tell those children apart, wherever in
// the patterns they lie. What survives is compared in full, so the codes may
// be coarse.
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
	// maxWork narrows a scan, so that its caller gets to check in.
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

// offset is where a dimension's code lies in a search's planes, from a task's place.
func (e *Engine) offset(dimension int) uint32 {
	return uint32(dimension%e.coder.planes*e.capacity() + e.longest - 1 - dimension/e.coder.planes)
}

// Bytes is the memory held, the patterns aside.
func (e *Engine) Bytes() int { return e.bytes() + rle.Bytes(e.gates) }

// capacity is how many runs a search holds the codes of. The spare room makes sliding them rare.
func (e *Engine) capacity() int { return e.longest + min(e.longest, 1<<20) + text.Block + kernel.Lanes }

// Search runs an engine over one text. It keeps the codes of the latest runs,
// so that a short feed costs little however long the patterns are.
type Search struct {
	*Engine
	codes []byte // plane after plane
	// Runs, counted from the start of the text: the first of each plane, and the first that lacks its codes.
	first, coded int
	width        int // how many runs are likely to give a tolerable number of hits
}

// NewSearch returns a search that must be Reset before use.
func (e *Engine) NewSearch() *Search { return &Search{Engine: e} }

// Reset forgets the text.
func (s *Search) Reset() { s.first, s.coded, s.width = 0, -s.longest, text.Block }

type scratch struct {
	gated    [4 * text.Block]kernel.Task
	visiting [batch]kernel.Task
	passed   [batch]uint32
	reached  [batch * kernel.Lanes]kernel.Task
	touched  uint32
	// Stacks.
	nodes, candidates []kernel.Task
	sorter            radix.Sorter
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// walk is one call of Scan.
type walk struct {
	*Search
	*scratch
	window   *text.Window
	hits     []rle.Hit
	shift    int // from a task's place to a run of the window
	from, to int
	work     int
}

// Scan returns, in order, the hits in the runs [from, to), at most a block, and
// the work done. It stops short of to where there are about maxHits, or where
// the block is taking long.
func (s *Search) Scan(hits []rle.Hit, w *text.Window, from, to, maxHits int) (_ []rle.Hit, reached, work int) {
	k := walk{Search: s, scratch: scratches.Get().(*scratch), window: w, hits: hits[:0], from: from, to: min(to, from+s.width)}
	k.shift = s.encode(w, from, k.to)
	for gates, allowance := s.gates, maxWork; len(gates) > 0; {
		written, taken := kernel.Pass(k.gated[:], gates, s.codes, from-k.shift, k.to-from)
		gates, k.work = gates[taken:], k.work+taken
		k.follow(k.gated[:written])
		for more := true; more; more = len(k.nodes) > 0 {
			k.visit()
			k.compare()
			if k.work > allowance {
				allowance += maxWork
				k.narrow()
			}
			for len(k.hits) > maxHits && k.to > from+1 {
				k.narrow()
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

// encode brings the codes up to date, and returns walk.shift.
func (s *Search) encode(w *text.Window, from, to int) int {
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

// narrow gives up the later half of the runs.
func (k *walk) narrow() {
	k.to -= (k.to - k.from) / 2
	k.hits = slices.DeleteFunc(k.hits, func(hit rle.Hit) bool { return hit >= rle.NewHit(k.to, 0) })
}

// follow sorts tasks into nodes and candidates.
func (k *walk) follow(tasks []kernel.Task) {
	n, c := len(k.nodes), len(k.candidates)
	nodes, candidates := slices.Grow(k.nodes, len(tasks))[:n+len(tasks)], slices.Grow(k.candidates, len(tasks))[:c+len(tasks)]
	for _, task := range tasks {
		nodes[n], candidates[c] = task, task
		n, c = n+1-int(task.Target/isPattern), c+int(task.Target/isPattern)
	}
	k.nodes, k.candidates = nodes[:n], candidates[:c]
}

// visit takes a batch of nodes off the stack, and follows the children that pass.
// It goes round the batch a child at a time, since which pass cannot be predicted.
func (k *walk) visit() {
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
	k.follow(s.reached[:n])
}

// compare empties the stack of candidates.
func (k *walk) compare() {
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
			if k.work += 1 + agreeing; agreeing == len(letters) {
				k.hits = append(k.hits, rle.NewHit(run, pattern))
			}
		}
	}
	k.candidates, k.touched = candidates[:0], touched
}
