package scan

import (
	"github.com/rlematch/rlematch/core/internal/alphabet"
	"github.com/rlematch/rlematch/core/internal/ancestor"
	"github.com/rlematch/rlematch/core/internal/automaton"
	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

// Each takeover is twice as long as the last while the fast path keeps failing, up to so many runs.
const longestTakeover = 1 << 20

// After so many tiny batches in a row the automaton is used. It must first catch up, but is then quicker than
// hashing columns for a run or two.
const manyTinyBatches = 8

// literalState decides between the fast path and the automaton. Its runs are numbered from the start of the text,
// so that sliding the window changes nothing.
type literalState struct {
	budget        int             // the comparisons that the fast path may still make
	listing       takeover        // begins when the budget runs out; the automaton then lists every hit
	listingCursor automatonCursor // the automaton's state for listing
	tinyBatches   int             // how many batches in a row had at most two runs

	excessHits    int             // how far the hits outnumber those that are cheap to select from
	picking       takeover        // begins when they are too many; the automaton then picks one for each run
	pickingCursor automatonCursor // its state for picking, without the prefixes that cannot be selected

	growthQuery ancestor.IncrementalQuery // reports the literals that an open run completes as it grows
	growingRun  int                       // the run that growthQuery is about
}

// takeover is a section of the text in which the automaton replaces the fast path. It ends before the run end, and
// length is its runs without any extra ones.
type takeover struct{ length, end int }

// begin starts a takeover at a run. It is twice as long as the last if that ended only recently, and is extended
// by extraRuns.
func (t *takeover) begin(run, leastLength, extraRuns int) {
	if run-t.end < max(t.length, text.Block) {
		t.length = min(2*t.length, longestTakeover)
	} else {
		t.length = 0
	}
	t.length = max(t.length, leastLength)
	t.end = run + t.length + extraRuns
}

// automatonCursor is the automaton's state before the run at.
type automatonCursor struct {
	state automaton.State
	at    int
}

// literalFinder finds the literals of several runs.
type literalFinder struct {
	*Scanner
	*literalEngine
	literalState
}

func (e *literalEngine) newFinder(s *Scanner) finder {
	return &literalFinder{Scanner: s, literalEngine: e}
}

func (f *literalFinder) reset() {
	f.literalState = literalState{growthQuery: f.growthQuery[:0], budget: f.program.tuning.MaxBudget / 64}
}

func (f *literalFinder) copyFrom(other finder) {
	growthQuery := f.growthQuery[:0]
	f.literalState = other.(*literalFinder).literalState
	f.growthQuery, f.growingRun = growthQuery, 0
}

func (f *literalFinder) trim() {
	if f.growingRun != f.window.Dropped+f.next {
		f.growthQuery = rle.Emptied(f.growthQuery)
	}
}

func (*literalFinder) mayPrecede(rle.Match, uint64) bool { return false }

func (f *literalFinder) match(hit rle.Hit) rle.Match {
	return f.set.Records[uint32(hit)].Match(f.window.Ends[hit>>32-1], f.set.Alphabet.Lengths)
}

func (f *literalFinder) report(_, _ int) {
	if len(f.hits) == 0 {
		return
	}
	f.window.FillEndsBefore(f.hits)
	matches := f.matchBuffer(len(f.hits))
	kernel.Report(matches, f.hits, f.set.Records, f.set.Alphabet.Lengths, f.window.Ends)
	f.addMatches(matches)
}

// find leaves its hits in the scratch, for report.
func (f *literalFinder) find(from, to int, open bool) int {
	f.hits = f.hits[:0]
	switch {
	case f.seenLength > 0 && f.seenLength == f.window.Lengths[from]:
		return to
	case f.kind == matcher.Overlapping:
		return f.list(from, to, open)
	case f.window.Dropped+from < f.picking.end:
		f.growingRun = 0
		f.window.Unpack()
		return f.pick(from, to)
	}
	before := len(f.batch)
	reached := f.list(from, to, open)
	f.countExcessHits(len(f.hits)+len(f.batch)-before, reached-from, reached)
	return reached
}

// list is find for every hit, by the fast path while its budget lasts, and otherwise by the automaton.
func (f *literalFinder) list(from, to int, open bool) int {
	tuning, w := &f.program.tuning, &f.window
	if f.seenLength > 0 {
		f.findInGrowth(from)
		return to
	}
	f.tinyBatches = min(f.tinyBatches+1, manyTinyBatches) * rle.Bit(to-from <= 2 && !f.packing.On)
	if f.fingerprints == nil && f.sieve == nil || f.tinyBatches == manyTinyBatches {
		return f.runAutomaton(from, to, open)
	}
	reached := from
	if left := f.listing.end - (w.Dropped + from); left <= 0 {
		reached = f.runFastPath(from, to)
	}
	if reached == from {
		reached = f.runAutomaton(from, min(to, f.listing.end-w.Dropped), open && f.listing.end-w.Dropped >= to)
	}
	f.budget = min(f.budget+tuning.BudgetPerRun*(reached-from), tuning.MaxBudget+2*f.set.MaxRuns)
	return reached
}

// runFastPath returns the run that it reached. If the budget runs out, that is from, and a takeover has begun.
func (f *literalFinder) runFastPath(from, to int) int {
	tuning, w := &f.program.tuning, &f.window
	if f.fingerprints == nil {
		// The sieve has all the patterns, and no later finder can end the batch earlier. So it can write matches
		// at once, without hits in between.
		matches, reached := f.sieve.Matches(f.matchBuffer, f.templates, w, from, to, tuning.MaxHits)
		f.addMatches(matches)
		return reached
	}
	if f.sieve != nil {
		f.sieveHits, to, _ = f.sieve.Scan(f.sieveHits, w, from, to, tuning.MaxHits)
	}
	// The fast path may use the budget of the whole block. That is taken off again afterwards, since list adds it
	// only for the runs that were reached. The takeover is made long enough to make up for what was overspent.
	blockBudget := tuning.BudgetPerRun * (to - from)
	f.budget += blockBudget
	f.hits, to = f.fingerprints.Scan(f.hits, w, from, to, tuning.MaxHits, &f.budget)
	exhausted := f.budget < 0
	f.budget -= blockBudget
	if exhausted {
		f.listing.begin(w.Dropped+to, tuning.LeastTakeover, -f.budget/max(tuning.BudgetPerRun, 1))
		f.takeovers++
	}
	if f.sieve != nil {
		f.hits = rle.MergeHits(f.hits, rle.HitsBefore(f.sieveHits, to))
	}
	return to
}

func (f *literalFinder) reduce(run int) alphabet.ReducedRun {
	return f.set.Alphabet.Reduce(f.window.Symbols[run], f.window.Lengths[run])
}

// stateBefore moves a cursor on to a run, and returns its state. It never reads a run twice, nor more runs than
// the longest pattern has.
func (f *literalFinder) stateBefore(cursor *automatonCursor, run int) automaton.State {
	from := cursor.at - f.window.Dropped
	if earliest := max(run-f.set.MaxRuns, 0); from < earliest {
		from, cursor.state = earliest, automaton.State{}
	}
	for ; from < run; from++ {
		cursor.state = f.automaton.Step(cursor.state, f.reduce(from))
	}
	cursor.at = f.window.Dropped + run
	return cursor.state
}

// runAutomaton lists hits until it has MaxHits, and returns the run that it reached. It does not step past an open
// run, which may grow.
func (f *literalFinder) runAutomaton(from, to int, open bool) int {
	f.window.Unpack()
	a, hits, maxHits := f.automaton, f.hits, f.program.tuning.MaxHits
	state, run := f.stateBefore(&f.listingCursor, from), from
	var reducedRuns []alphabet.ReducedRun
	for ; run < to && len(hits) < maxHits; run++ {
		if len(reducedRuns) == 0 {
			reducedRuns = f.reducedRuns[:min(to-run, len(f.reducedRuns))]
			f.reduceAhead(reducedRuns, run)
		}
		reduced, before := reducedRuns[0], len(hits)
		hits = a.Report(hits, state, reduced, run)
		if len(hits) > before+1 {
			f.sorter.Words(hits[before:])
		}
		reducedRuns = reducedRuns[1:]
		if !open || run < to-1 {
			state = a.Step(state, reduced)
			f.listingCursor = automatonCursor{state, f.window.Dropped + run + 1}
		}
	}
	f.hits = hits
	return run
}

// reduceAhead fills reducedRuns from the window, starting at from, and prefetches what the automaton will need for
// them.
func (f *literalFinder) reduceAhead(reducedRuns []alphabet.ReducedRun, from int) {
	f.set.Alphabet.ReduceAll(reducedRuns, f.window.Symbols[from:], f.window.Lengths[from:])
	if a := f.automaton; a.OutgrowsCache() {
		a.Prefetch(reducedRuns)
	}
}

// findInGrowth finds the literals that end in the part by which a run has grown since it was last looked at.
func (f *literalFinder) findInGrowth(run int) {
	w := &f.window
	w.Unpack()
	if f.growingRun != w.Dropped+run {
		f.growingRun = w.Dropped + run
		earlier := f.set.Alphabet.Reduce(w.Symbols[run], f.seenLength)
		f.automaton.StartGrowth(&f.growthQuery, f.stateBefore(&f.listingCursor, run), earlier.Symbol)
		f.hits = f.automaton.ReportGrowth(f.hits, &f.growthQuery, earlier, run)[:0]
	}
	f.hits = f.automaton.ReportGrowth(f.hits, &f.growthQuery, f.reduce(run), run)
	f.sorter.Words(f.hits)
}
