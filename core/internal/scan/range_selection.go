package scan

import (
	"math"
	"sort"

	"github.com/rlematch/rlematch/core/internal/envelope"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// rangeState saves a stream that is polled often from asking the same again.
// Runs are counted from the start of the text here.
type rangeState struct {
	// No pattern that starts before this run is a threat, now or later.
	cleared int
	// The last threat, and up to which run it has agreed with the text.
	threatRank              uint32
	threatRun, threatAgreed int
	// The last match that barred another: it holds if its run ends by until.
	barrier    rle.Match
	barrierRun int
	until      uint64
	// No match from this floor on mayPrecede one that ends with this and does not come after it.
	unbarred      rle.Match
	unbarredFloor uint64
}

func (s *rangeFinder) mayPrecede(m rle.Match, floor uint64) bool {
	w, open := &s.window, s.window.N-1
	if floor > w.Start(open) {
		return false
	}
	mayPrecede := func(barrier rle.Match) bool {
		barrier.End = m.End
		return barrier.Start >= floor && rle.Precedes(barrier, m)
	}
	if s.barrierRun == w.Dropped+open && m.End <= s.until && mayPrecede(s.barrier) {
		return true
	}
	if s.unbarred.End == m.End && s.unbarredFloor <= floor && !rle.Precedes(s.unbarred, m) {
		return false
	}
	x := scratches.Get().(*scratch)
	defer scratches.Put(x)
	var work int
	x.rangeHits, _, work = s.lister.Scan(x.rangeHits, w, open, open+1, s.program.tuning.MaxHits)
	s.work, s.until = s.work+work, 0
	// All matches up to the first barrier are free.
	s.unbarred, s.unbarredFloor = rle.Match{Start: m.End, End: m.End}, floor
	for _, hit := range x.rangeHits {
		letters, barrier := s.patterns.At(uint32(hit)), s.match(hit)
		if barrier.Start >= floor && rle.Precedes(barrier, s.unbarred) {
			s.unbarred = barrier
		}
		until := w.Start(open) + min(s.patterns.Bounds[letters[len(letters)-1]].Max, rle.MaxLength)
		if until > s.until && mayPrecede(barrier) {
			s.barrier, s.barrierRun, s.until = barrier, w.Dropped+open, until
		}
	}
	return s.until > 0
}

func (s *rangeFinder) findThreat(first *threat, meter *pace.Meter) {
	c, w, open := &s.chain, &s.window, s.window.N-1
	run := max(open-s.longest()+1, s.cleared-w.Dropped, 0)
	if run < open && w.Start(run) < c.floor {
		run += sort.Search(open-run, func(i int) bool { return w.Start(run+i) >= c.floor })
	}
	for ; run <= open && w.Start(run) < min(first.start, c.end()); run++ {
		s.cleared = w.Dropped + run
		start := w.Start(run)
		if meter.Step(1); w.Lengths[run] == 0 || !c.admits(-1, start, rle.Unbounded) {
			continue
		}
		if s.threatRun == w.Dropped+run && s.threatens(s.threatRank, run, s.threatAgreed-s.threatRun, first) {
			return
		}
		x := scratches.Get().(*scratch)
		q := &x.query
		*q = envelope.Query{Window: w, First: run, Below: math.MaxUint32}
		if rival, ok := c.patternAt(start); ok && !c.longest {
			q.Below = uint32(rival)
		}
		found := s.prefixes.Find(q, func(rank uint32) bool {
			meter.Step(1 + open - run)
			return s.threatens(rank, run, 0, first)
		})
		work := q.Work
		q.Window = nil
		scratches.Put(x)
		if meter.Step(work); found {
			return
		}
	}
}

// threatens makes a pattern that starts at a run the first threat, if it is one.
// So many of its runs are known to agree.
func (s *rangeFinder) threatens(rank uint32, run, agreed int, first *threat) bool {
	p, w, open := &s.patterns, &s.window, s.window.N-1
	letters, closed, start := p.At(rank), open-run, w.Start(run)
	if len(letters) <= closed {
		return false
	}
	last := p.Bounds[letters[closed]]
	last.Min = 1 // the open run can still reach the minimum
	if !last.Accepts(w.Symbols[open], w.Lengths[open]) || agreed+p.Agreeing(letters[agreed:closed], w, run+agreed) < closed {
		return false
	}
	if next := letters[closed+1:]; len(next) > 0 && !p.Bounds[next[0]].Any && p.Bounds[next[0]].Symbol == w.Symbols[open] {
		return false // that would be the open run going on
	}
	length := uint64(rle.Unbounded)
	if len(letters) == closed+1 && w.Lengths[open] == last.Max {
		length = w.End() - start
	}
	if !s.chain.admits(int(s.indexOf[rank]), start, length) {
		return false
	}
	s.threatRank, s.threatRun, s.threatAgreed = rank, w.Dropped+run, w.Dropped+open
	*first = threat{start, w.Start(open) + min(last.Max, rle.MaxLength)}
	return true
}
