package envelope

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

const (
	// batch is how many nodes are visited at once, so that their cache misses overlap.
	batch = 128
	// After so much work a scan gives up half its runs, so that its caller can soon check for cancellation.
	maxWork = 1 << 20
	// Patterns of up to so many runs in all stay in the cache.
	cachedRuns = 1 << 15
)

// Lister runs an engine over one text. It keeps the codes of the latest runs, so that a short chunk costs little
// however long the patterns are.
type Lister struct {
	*Engine
	codes []byte // plane after plane
	// first is the run at the start of each plane, and coded the first run that lacks its codes. Both are numbered
	// from the start of the text.
	first, coded int
	width        int // how many runs the next Scan takes, to keep its hits and work within bounds

	listedAll bool
	// For so many more runs, Scan looks only for first hits. This outlasts a text, so that short ones gain too.
	floodRuns int
	nextHits  [1]rle.Hit // room for Next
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
	byRun    [text.Block]uint32
	slotted  [text.Block]kernel.ColumnTask
	sifted   [text.Block]kernel.Passed
	// With onlyFirst, these take the place of hits until a scan ends. By run from the scan's first: whether a pattern
	// has matched, and the least that has.
	matched [text.Block / 64]uint64
	firsts  [text.Block]uint32
	touched uint64 // keeps the loads that prefetch from being optimized away
	// Stacks of the nodes to visit, and of the patterns to compare in full.
	nodes, candidates []kernel.Task
	unsorted          []rle.Hit
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// blockScan is the state of one call of Scan.
type blockScan struct {
	*Lister
	*scratch
	window          *text.Window
	hits            []rle.Hit
	shift           int // added to a task's place, gives its run in the window
	from, to        int
	asked           int // what to was at first
	maxHits         int
	onlyFirst       bool   // whether only the least pattern that ends in each run is wanted
	least           uint32 // no lesser pattern is wanted
	work, allowance int
}

// Scan returns, in order, the hits in the runs [from, to), at most a block, and
// the work done. It stops short of to where there are about maxHits, or where
// the block is taking long.
func (s *Lister) Scan(hits []rle.Hit, w *text.Window, from, to, maxHits int) (_ []rle.Hit, reached, work int) {
	k := blockScan{Lister: s, window: w, hits: hits[:0], from: from, to: to, maxHits: maxHits}
	if s.firstWillDo {
		k.onlyFirst, s.floodRuns = s.floodRuns > 0, max(s.floodRuns-(to-from), 0)
		k.maxHits = min(maxHits, 1+floodWork*(to-from+2)/max(len(s.patterns.Letters)/s.patterns.Len(), hitWork))
	}
	if k.onlyFirst {
		k.limitRunsForNext()
	}
	k.run()
	s.listedAll, s.width = !k.onlyFirst, text.Block
	if load := max(2*int64(len(k.hits))*maxWork/int64(maxHits), 2*int64(k.work)); load > 0 {
		s.width = int(min(1+int64(k.to-from)*maxWork/load, text.Block))
	}
	return k.hits, k.to, k.work
}

func (k *blockScan) run() {
	k.to = min(k.to, k.from+k.width)
	k.scratch, k.asked, k.allowance = scratches.Get().(*scratch), k.to, maxWork
	k.shift = k.encode(k.window, k.from, k.to)
	for _, g := range k.grids {
		k.searchGrid(g)
	}
	for gates := k.gates; len(gates) > 0; {
		written, taken := kernel.PassGates(k.gated[:], gates, k.codes, k.from-k.shift, k.to-k.from)
		gates, k.work = gates[taken:], k.work+taken
		k.push(k.gated[:written])
		for more := true; more; more = len(k.nodes) > 0 {
			k.visit()
			k.compare()
		}
	}
	if k.onlyFirst {
		k.listFirsts()
	} else {
		k.sortHits()
	}
	scratches.Put(k.scratch)
}

// sortHits deals the hits out by run. One grid finds those of a run in order, which leaves little to do.
func (k *blockScan) sortHits() {
	hits, next := k.hits, k.byRun[:k.to-k.from]
	if slices.IsSorted(hits) {
		return
	}
	if len(hits) < len(next)/16 || len(next) == 1 {
		slices.Sort(hits)
		return
	}
	clear(next)
	for _, hit := range hits {
		next[int(hit>>32)-k.from]++
	}
	var sum uint32
	for run, n := range next {
		next[run], sum = sum, sum+n
	}
	k.unsorted = append(k.unsorted[:0], hits...)
	for _, hit := range k.unsorted {
		at := &next[int(hit>>32)-k.from]
		hits[*at] = hit
		*at++
	}
	for i := 1; i < len(hits); i++ {
		if hits[i] < hits[i-1] {
			run, from := int(hits[i]>>32)-k.from, uint32(0)
			if run > 0 {
				from = next[run-1]
			}
			i = int(next[run])
			slices.Sort(hits[from:i])
		}
	}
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
	rest, n, end := len(k.nodes), 0, uint32(k.to-k.shift)
	// Going deep before going wide finds a hit soon, and that rules out most other nodes.
	most := batch
	if k.onlyFirst {
		most = min(batch, 3+k.to-k.from)
	}
	for ; rest > 0 && n < most; rest-- {
		task := k.nodes[rest-1]
		wanted := rle.Bit(task.At < end)
		if k.onlyFirst {
			below := k.ranges[task.Target]
			wanted &= rle.Bit(below.least < k.firstHit(task.At)) & rle.Bit(below.greatest >= k.least)
		}
		k.visiting[uint(n)%batch] = task
		n += wanted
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

// compare empties the stack of candidates, and then keeps the hits and the work within bounds.
func (k *blockScan) compare() {
	candidates := k.candidates
	if len(k.patterns.Letters) > cachedRuns {
		k.touchCandidates()
	}
	if k.onlyFirst {
		for _, task := range slices.Backward(candidates) {
			k.tryAsFirst(task)
		}
	} else {
		for _, task := range candidates {
			if run, pattern := int(task.At)+k.shift, task.Target-isPattern; k.endsIn(run, pattern) {
				k.hits = append(k.hits, rle.NewHit(run, pattern))
			}
		}
	}
	k.candidates = candidates[:0]
	if k.work > k.allowance {
		k.allowance += maxWork
		k.dropLaterHalf()
	}
	if len(k.hits) > k.maxHits && k.firstWillDo {
		k.keepOnlyFirsts()
	}
	for len(k.hits) > k.maxHits && k.to > k.from+1 {
		k.dropLaterHalf()
	}
}

// touchCandidates loads some bounds of each, and does not branch on them, so that their cache misses overlap.
func (k *blockScan) touchCandidates() {
	p, touched := k.patterns, uint64(0)
	for _, task := range k.candidates {
		letters := p.At(task.Target - isPattern)
		touched += p.Bounds[letters[0]].Min + p.Bounds[letters[len(letters)/3]].Min + p.Bounds[letters[2*len(letters)/3]].Min
	}
	k.touched = touched
}

// endsIn compares a pattern in full.
func (k *blockScan) endsIn(run int, pattern uint32) bool {
	letters := k.patterns.At(pattern)
	if run >= k.to || run+1 < len(letters) {
		return false
	}
	agreeing := k.patterns.Agreeing(letters, k.window, run+1-len(letters))
	k.work += 1 + agreeing
	return agreeing == len(letters)
}
