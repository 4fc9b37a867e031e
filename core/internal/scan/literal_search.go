package scan

import (
	"cmp"
	"slices"

	"github.com/rlematch/rlematch/core/internal/alphabet"
	"github.com/rlematch/rlematch/core/internal/ancestor"
	"github.com/rlematch/rlematch/core/internal/automaton"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

// The automaton's stay doubles while the fast path keeps failing, up to this.
const longestStay = 1 << 20

// literalState decides between the fast path and the automaton. Runs are
// counted from the start of the text here, so that sliding changes nothing.
type literalState struct {
	credit   int
	stay     int // the length of the automaton's last turn
	resumeAt int // the run at which that turn ends

	whole    walker
	frontier walker // leaves out the prefixes that start too early to be reported

	watch   ancestor.Rising
	watched int // the run that watch follows
}

// walker is the automaton's state before a run.
type walker struct {
	state automaton.State
	at    int
}

// literalSearch finds the literals of several runs.
type literalSearch struct {
	*Scanner
	*literalEngine
	literalState
	hits, briefHits []rle.Hit
	sorter          radix.Sorter
}

func (e *literalEngine) newSearch(s *Scanner) search {
	return &literalSearch{Scanner: s, literalEngine: e}
}

func (s *literalSearch) reset() {
	s.literalState = literalState{watch: s.watch[:0], credit: s.program.tuning.CreditCap / 64}
}

func (s *literalSearch) copyFrom(other search) {
	watch := s.watch[:0]
	s.literalState = other.(*literalSearch).literalState
	s.watch, s.watched = watch, 0
}

func (s *literalSearch) report(_, _ int, _ bool) {
	if len(s.hits) == 0 {
		return
	}
	matches := slices.Grow(s.room(), len(s.hits))[:len(s.hits)]
	records, lengths, ends := s.set.Records, s.set.Alphabet.Lengths, s.window.Ends
	for i, hit := range s.hits {
		record := &records[uint32(hit)]
		end := ends[hit>>32-1] + lengths[record.LastLetter]
		matches[i] = rle.Match{Pattern: int(record.Index), Start: end - record.Length, End: end}
	}
	s.add(matches)
}

func (s *literalSearch) find(from, to int, open bool) int {
	tuning, w := &s.program.tuning, &s.window
	s.hits = s.hits[:0]
	if s.seen > 0 {
		s.findInGrowth(from)
		return to
	}
	if s.prints == nil && s.brief == nil {
		return s.runAutomaton(from, to, open)
	}
	reached := from
	if left := s.resumeAt - (w.Dropped + from); left <= 0 {
		reached = s.runFastPath(from, to)
	}
	if reached == from {
		reached = s.runAutomaton(from, min(to, s.resumeAt-w.Dropped), open)
	}
	s.credit = min(s.credit+tuning.CreditPerRun*(reached-from), tuning.CreditCap+2*s.set.MaxRuns)
	return reached
}

func (s *literalSearch) runFastPath(from, to int) int {
	tuning, w := &s.program.tuning, &s.window
	if s.brief != nil {
		s.briefHits, to, _ = s.brief.Scan(s.briefHits, w, from, to, tuning.MaxHits)
	}
	if s.prints == nil {
		s.hits, s.briefHits = s.briefHits, s.hits
		return to
	}
	// The block's credit is lent in advance, and earned only for the runs done.
	loan := tuning.CreditPerRun * (to - from)
	s.credit += loan
	s.hits, to = s.prints.Scan(s.hits, w, from, to, tuning.MaxHits, &s.credit)
	exhausted := s.credit < 0
	s.credit -= loan
	if exhausted {
		s.handOver(w.Dropped + to)
	}
	if s.brief != nil {
		s.hits = mergeInto(s.hits, hitsBefore(s.briefHits, to), cmp.Less)
	}
	return to
}

// handOver gives the automaton a turn that at least pays off the debt.
func (s *literalSearch) handOver(run int) {
	tuning := &s.program.tuning
	if run-s.resumeAt < max(s.stay, text.Block) {
		s.stay = min(2*s.stay, longestStay)
	} else {
		s.stay = 0
	}
	s.stay = max(s.stay, tuning.LeastStay)
	s.resumeAt = run + s.stay - s.credit/max(tuning.CreditPerRun, 1)
	s.handOvers++
}

func (s *literalSearch) classify(run int) alphabet.Class {
	return s.set.Alphabet.Classify(s.window.Symbols[run], s.window.Lengths[run])
}

// stateBefore catches a walker up. It never reads a run twice, nor more runs
// than the longest pattern has.
func (s *literalSearch) stateBefore(k *walker, run int) automaton.State {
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

func (s *literalSearch) runAutomaton(from, to int, open bool) int {
	a, hits, maxHits := s.automaton, s.hits, s.program.tuning.MaxHits
	state, run := s.stateBefore(&s.whole, from), from
	var room [automaton.Batch]alphabet.Class
	var classes []alphabet.Class
	for ; run < to && len(hits) < maxHits; run++ {
		if len(classes) == 0 {
			classes = room[:min(to-run, len(room))]
			s.classifyAhead(classes, run)
		}
		class, before := classes[0], len(hits)
		if hits = a.Report(hits, state, class, run); len(hits) > before+1 {
			s.sorter.Words(hits[before:])
		}
		state, classes = a.Step(state, class), classes[1:]
	}
	if !open {
		s.whole = walker{state, s.window.Dropped + run}
	}
	s.hits = hits
	return run
}

// classifyAhead prepares the runs from from on for the automaton.
func (s *literalSearch) classifyAhead(classes []alphabet.Class, from int) {
	s.set.Alphabet.ClassifyAll(classes, s.window.Symbols[from:], s.window.Lengths[from:])
	if a := s.automaton; a.Large() {
		a.Warm(classes)
	}
}

// findInGrowth finds what ends in the part of a run that came after it was last seen.
func (s *literalSearch) findInGrowth(run int) {
	w := &s.window
	if w.Lengths[run] == s.seen {
		return
	}
	if s.watched != w.Dropped+run {
		s.watched = w.Dropped + run
		earlier := s.set.Alphabet.Classify(w.Symbols[run], s.seen)
		s.automaton.Watch(&s.watch, s.stateBefore(&s.whole, run), earlier.Symbol)
		s.hits = s.automaton.Grown(s.hits, &s.watch, earlier, run)[:0]
	}
	s.hits = s.automaton.Grown(s.hits, &s.watch, s.classify(run), run)
	s.sorter.Words(s.hits)
}

func (s *literalSearch) findThreat(first *threat, meter *pace.Meter) {
	c, w, open := &s.chain, &s.window, s.window.N-1
	class, lengths := s.classify(open), s.set.Alphabet.Lengths
	for prefix := range s.automaton.Prefixes(s.stateBefore(&s.frontier, open)) {
		run := open - prefix.Runs
		if w.Start(run) >= min(first.start, c.end()) {
			return
		}
		if w.Ends[run] <= c.floor {
			s.frontier.state = s.automaton.Without(prefix)
			continue
		}
		for rank := range s.automaton.Unfinished(prefix, class) {
			meter.Step(1)
			letters, record := s.set.At(rank), s.set.Records[rank]
			t := threat{w.Ends[run] - lengths[letters[0]], w.Start(open) + lengths[letters[prefix.Runs]]}
			if s.consider(first, t, int(record.Index), record.Length); first.start <= c.spans[c.firm].Start {
				return
			}
		}
	}
}
