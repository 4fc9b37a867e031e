package scan

import (
	"math"
	"sort"

	"github.com/rlematch/rlematch/core/internal/envelope"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// Of the range patterns that end in one run, a kind that selects can take only one, and prefers the least rank: the
// earliest start, and then the least index. So the sieve lists only the first hit of each tier. Where hits are many,
// grids and trees list only the first of all. They are asked for another only if that one loses to the matches already
// selected, and then only among the patterns that are short enough to start after those.

// hidesHits reports whether the last scan may have left out a hit that could be selected.
func (f *rangeFinder) hidesHits() bool {
	return len(f.tiers) > 1 && !f.lister.(*envelope.Lister).ListedAll()
}

// runnerUp returns the range match to try in place of one of the batch that has lost: the first with its end that
// starts at minStart or later. Matches must be asked about in order.
func (f *rangeFinder) runnerUp(lost rle.Match, minStart uint64) (_ rle.Match, ok bool) {
	hits := f.hidingHits
	for len(hits) > 0 && f.window.Ends[hits[0]>>32] < lost.End {
		hits = hits[1:]
	}
	f.hidingHits = hits
	// The loser may be a literal's match.
	if len(hits) == 0 || f.match(hits[0]) != lost || !f.moveOn(&hits[0], minStart) {
		return lost, false
	}
	return f.match(hits[0]), true
}

// moveOn replaces a hit by the first in its run that starts at minStart or later, and reports whether there is one.
// It passes over the tiers that would lose to the chain anyway.
func (f *rangeFinder) moveOn(hit *rle.Hit, minStart uint64) bool {
	run, ends, tiers := int(*hit>>32), f.window.Ends, f.tiers
	fits := func(i int) bool { return tiers[i].runs <= run && ends[run-tiers[i].runs] >= minStart }
	if !fits(len(tiers) - 1) {
		return false
	}
	wanted := tiers[sort.Search(len(tiers)-1, fits):]
	for ; len(wanted) > 0; wanted, f.work = wanted[1:], f.work+1 {
		best := f.match(rle.NewHit(run, wanted[0].firstRank))
		if best.Start >= f.chain.end() || f.chain.admits(best.Pattern, best.Start, best.End-best.Start) {
			break
		}
	}
	if len(wanted) == 0 {
		return false
	}
	rank, ok, work := f.lister.(*envelope.Lister).Next(&f.window, run, wanted[0].firstRank)
	f.work += work
	if ok {
		*hit = rle.NewHit(run, rank)
	}
	return ok
}

// rangeState remembers the answers of findPartialMatch and mayPrecede, since a stream that is polled often asks
// the same again. Its runs are numbered from the start of the text.
type rangeState struct {
	// No partial match starts before this run, now or later.
	cleared int
	// The last partial match: its pattern, its first run, and the run up to which it is known to agree with the
	// text.
	partialRank               uint32
	partialRun, partialAgreed int
	// The last match that made mayPrecede true, and the open run in which it would end. It stays possible while
	// that run ends no later than until.
	preceding    rle.Match
	precedingRun int
	until        uint64
	// mayPrecede is false for a match that has this one's end and does not come after it, given a minStart of at
	// least unprecededMinStart.
	unpreceded         rle.Match
	unprecededMinStart uint64
}

func (f *rangeFinder) mayPrecede(m rle.Match, minStart uint64) bool {
	w, open := &f.window, f.window.N-1
	if minStart > w.Start(open) {
		return false
	}
	precedes := func(preceding rle.Match) bool {
		preceding.End = m.End
		return preceding.Start >= minStart && rle.Precedes(preceding, m)
	}
	if f.precedingRun == w.Dropped+open && m.End <= f.until && precedes(f.preceding) {
		return true
	}
	if f.unpreceded.End == m.End && f.unprecededMinStart <= minStart && !rle.Precedes(f.unpreceded, m) {
		return false
	}
	x := scratches.Get().(*scratch)
	defer scratches.Put(x)
	var work int
	x.rangeHits, _, work = f.lister.Scan(x.rangeHits, w, open, open+1, f.program.tuning.MaxHits)
	f.work, f.until = f.work+work, 0
	if f.hidesHits() && len(x.rangeHits) > 0 && f.match(x.rangeHits[0]).Start < minStart {
		f.moveOn(&x.rangeHits[0], minStart)
	}
	// Nothing precedes the matches up to the first of these hits.
	f.unpreceded, f.unprecededMinStart = rle.Match{Start: m.End, End: m.End}, minStart
	for _, hit := range x.rangeHits {
		letters, preceding := f.patterns.At(uint32(hit)), f.match(hit)
		if preceding.Start >= minStart && rle.Precedes(preceding, f.unpreceded) {
			f.unpreceded = preceding
		}
		until := w.Start(open) + min(f.patterns.Bounds[letters[len(letters)-1]].Max, rle.MaxLength)
		if until > f.until && precedes(preceding) {
			f.preceding, f.precedingRun, f.until = preceding, w.Dropped+open, until
		}
	}
	return f.until > 0
}

func (f *rangeFinder) findPartialMatch(first *partialMatch, meter *pace.Meter) {
	c, w, open := &f.chain, &f.window, f.window.N-1
	run := max(open-f.longest()+1, f.cleared-w.Dropped, 0)
	if run < open && w.Start(run) < c.decidedEnd {
		run += sort.Search(open-run, func(i int) bool { return w.Start(run+i) >= c.decidedEnd })
	}
	for ; run <= open && w.Start(run) < min(first.start, c.end()); run++ {
		f.cleared = w.Dropped + run
		start := w.Start(run)
		meter.Step(1)
		if w.Lengths[run] == 0 || !c.admits(-1, start, rle.Unbounded) {
			continue
		}
		if f.partialRun == w.Dropped+run && f.tryPartialMatch(f.partialRank, run, f.partialAgreed-f.partialRun, first) {
			return
		}
		x := scratches.Get().(*scratch)
		q := &x.query
		*q = envelope.Query{Window: w, First: run, PriorityBelow: math.MaxUint32}
		if rival, ok := c.patternAt(start); ok && !c.longest {
			q.PriorityBelow = uint32(rival)
		}
		found := f.prefixes.Find(q, func(rank uint32) bool {
			meter.Step(1 + open - run)
			return f.tryPartialMatch(rank, run, 0, first)
		})
		work := q.Work
		q.Window = nil
		scratches.Put(x)
		meter.Step(work)
		if found {
			return
		}
	}
}

// tryPartialMatch reports whether a pattern that starts at a run is a partial match, and if so stores it in first.
// Its first agreed runs are known to agree with the text.
func (f *rangeFinder) tryPartialMatch(rank uint32, run, agreed int, first *partialMatch) bool {
	p, w, open := &f.patterns, &f.window, f.window.N-1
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
		return false // the next run cannot have the open run's symbol
	}
	length := uint64(rle.Unbounded)
	if len(letters) == closed+1 && w.Lengths[open] == last.Max {
		length = w.End() - start
	}
	if !f.chain.admits(int(f.indexOf[rank]), start, length) {
		return false
	}
	f.partialRank, f.partialRun, f.partialAgreed = rank, w.Dropped+run, w.Dropped+open
	*first = partialMatch{start, w.Start(open) + min(last.Max, rle.MaxLength)}
	return true
}
