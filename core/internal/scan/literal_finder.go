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

// The automaton's stay doubles while the fast path keeps failing, up to this.
const longestStay = 1 << 20

// After so many tiny batches the automaton is likely to repay catching up.
const longTrickle = 8

// literalState decides between the fast path and the automaton. Runs are
// counted from the start of the text here, so that sliding changes nothing.
type literalState struct {
	credit  int
	walking turn // of the automaton, when comparing costs too much
	whole   walker
	trickle int // batches in a row that were too short to repay hashing columns

	surplus int    // hits beyond what selecting from them should cost
	picking turn   // of the automaton, when there are too many
	live    walker // leaves out prefixes that start too early to be selected

	watch   ancestor.Rising
	watched int // the run that watch follows
}

// turn is a stretch of the text that the automaton takes over.
type turn struct{ stay, end int }

// begin starts a turn at a run, with so many runs more to pay off a debt.
func (t *turn) begin(run, leastStay, debt int) {
	if run-t.end < max(t.stay, text.Block) {
		t.stay = min(2*t.stay, longestStay)
	} else {
		t.stay = 0
	}
	t.stay = max(t.stay, leastStay)
	t.end = run + t.stay + debt
}

// walker is the automaton's state before a run.
type walker struct {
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

func (s *literalFinder) reset() {
	s.literalState = literalState{watch: s.watch[:0], credit: s.program.tuning.CreditCap / 64}
}

func (s *literalFinder) copyFrom(other finder) {
	watch := s.watch[:0]
	s.literalState = other.(*literalFinder).literalState
	s.watch, s.watched = watch, 0
}

func (s *literalFinder) trim() {
	if s.watched != s.window.Dropped+s.next {
		s.watch = rle.Emptied(s.watch)
	}
}

func (*literalFinder) mayPrecede(rle.Match, uint64) bool { return false }

func (s *literalFinder) match(hit rle.Hit) rle.Match {
	return s.set.Records[uint32(hit)].Match(s.window.Ends[hit>>32-1], s.set.Alphabet.Lengths)
}

func (s *literalFinder) report(_, _ int) {
	if len(s.hits) == 0 {
		return
	}
	s.window.FillEndsBefore(s.hits)
	matches := s.room(len(s.hits))
	kernel.Report(matches, s.hits, s.set.Records, s.set.Alphabet.Lengths, s.window.Ends)
	s.add(matches)
}

func (s *literalFinder) find(from, to int, open bool) int {
	s.hits = s.hits[:0]
	switch {
	case s.seen > 0 && s.seen == s.window.Lengths[from]:
		return to
	case s.kind == matcher.Overlapping:
		return s.list(from, to, open)
	case s.window.Dropped+from < s.picking.end:
		s.watched = 0
		s.window.Unpack()
		return s.pick(from, to)
	}
	before := len(s.batch)
	reached := s.list(from, to, open)
	s.weighHits(len(s.hits)+len(s.batch)-before, reached-from, reached)
	return reached
}

// list finds every hit.
func (s *literalFinder) list(from, to int, open bool) int {
	tuning, w := &s.program.tuning, &s.window
	if s.seen > 0 {
		s.findInGrowth(from)
		return to
	}
	s.trickle = min(s.trickle+1, longTrickle) * rle.Bit(to-from <= 2 && !s.packing.On)
	if s.prints == nil && s.brief == nil || s.trickle == longTrickle {
		return s.runAutomaton(from, to, open)
	}
	reached := from
	if left := s.walking.end - (w.Dropped + from); left <= 0 {
		reached = s.runFastPath(from, to)
	}
	if reached == from {
		reached = s.runAutomaton(from, min(to, s.walking.end-w.Dropped), open && s.walking.end-w.Dropped >= to)
	}
	s.credit = min(s.credit+tuning.CreditPerRun*(reached-from), tuning.CreditCap+2*s.set.MaxRuns)
	return reached
}

func (s *literalFinder) runFastPath(from, to int) int {
	tuning, w := &s.program.tuning, &s.window
	if s.prints == nil {
		// This finder is the last, so no other can cut short what it adds.
		matches, reached := s.brief.Matches(s.room, s.shapes, w, from, to, tuning.MaxHits)
		s.add(matches)
		return reached
	}
	if s.brief != nil {
		s.briefHits, to, _ = s.brief.Scan(s.briefHits, w, from, to, tuning.MaxHits)
	}
	// The block's credit is lent in advance, and earned only for the runs done.
	loan := tuning.CreditPerRun * (to - from)
	s.credit += loan
	s.hits, to = s.prints.Scan(s.hits, w, from, to, tuning.MaxHits, &s.credit)
	exhausted := s.credit < 0
	s.credit -= loan
	if exhausted {
		s.walking.begin(w.Dropped+to, tuning.LeastStay, -s.credit/max(tuning.CreditPerRun, 1))
		s.handOvers++
	}
	if s.brief != nil {
		s.hits = rle.MergeHits(s.hits, rle.HitsBefore(s.briefHits, to))
	}
	return to
}

func (s *literalFinder) classify(run int) alphabet.Class {
	return s.set.Alphabet.Classify(s.window.Symbols[run], s.window.Lengths[run])
}

// stateBefore catches a walker up. It never reads a run twice, nor more runs
// than the longest pattern has.
func (s *literalFinder) stateBefore(k *walker, run int) automaton.State {
	from := k.at - s.window.Dropped
	if earliest := max(run-s.set.MaxRuns, 0); from < earliest {
		from, k.state = earliest, automaton.State{}
	}
	for ; from < run; from++ {
		k.state = s.automaton.Step(k.state, s.classify(from))
	}
	k.at = s.window.Dropped + run
	return k.state
}

func (s *literalFinder) runAutomaton(from, to int, open bool) int {
	s.window.Unpack()
	a, hits, maxHits := s.automaton, s.hits, s.program.tuning.MaxHits
	state, run := s.stateBefore(&s.whole, from), from
	var classes []alphabet.Class
	for ; run < to && len(hits) < maxHits; run++ {
		if len(classes) == 0 {
			classes = s.classes[:min(to-run, len(s.classes))]
			s.classifyAhead(classes, run)
		}
		class, before := classes[0], len(hits)
		if hits = a.Report(hits, state, class, run); len(hits) > before+1 {
			s.sorter.Words(hits[before:])
		}
		if classes = classes[1:]; !open || run < to-1 {
			state = a.Step(state, class)
			s.whole = walker{state, s.window.Dropped + run + 1}
		}
	}
	s.hits = hits
	return run
}

// classifyAhead prepares the runs from from on for the automaton.
func (s *literalFinder) classifyAhead(classes []alphabet.Class, from int) {
	s.set.Alphabet.ClassifyAll(classes, s.window.Symbols[from:], s.window.Lengths[from:])
	if a := s.automaton; a.Large() {
		a.Warm(classes)
	}
}

// findInGrowth finds what ends in the part of a run that came after it was last seen.
func (s *literalFinder) findInGrowth(run int) {
	w := &s.window
	if w.Unpack(); s.watched != w.Dropped+run {
		s.watched = w.Dropped + run
		earlier := s.set.Alphabet.Classify(w.Symbols[run], s.seen)
		s.automaton.Watch(&s.watch, s.stateBefore(&s.whole, run), earlier.Symbol)
		s.hits = s.automaton.Grown(s.hits, &s.watch, earlier, run)[:0]
	}
	s.hits = s.automaton.Grown(s.hits, &s.watch, s.classify(run), run)
	s.sorter.Words(s.hits)
}
