package scan

import (
	"cmp"
	"slices"

	"github.com/rlematch/rlematch/core/internal/alphabet"
	"github.com/rlematch/rlematch/core/internal/ancestor"
	"github.com/rlematch/rlematch/core/internal/automaton"
	"github.com/rlematch/rlematch/core/internal/fingerprint"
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

	handOvers int
}

// walker is the automaton's state before a run.
type walker struct {
	state automaton.State
	at    int
}

// HandOvers is how often the fast path has run out of credit.
func (s *Scanner) HandOvers() int { return s.literals.handOvers }

// findLiterals leaves in s.hits the hits from run from up to the run that it
// returns, which is after from and at most to.
func (s *Scanner) findLiterals(from, to int, open bool) int {
	p, l, w := s.program, &s.literals, &s.window
	s.hits = s.hits[:0]
	if s.seen > 0 {
		s.findInGrowth(from)
		return to
	}
	if p.prints == nil && p.brief == nil {
		return s.runAutomaton(from, to, open)
	}
	reached := from
	if left := l.resumeAt - (w.Dropped + from); left <= 0 {
		reached = s.runFastPath(from, to)
	}
	if reached == from {
		reached = s.runAutomaton(from, min(to, l.resumeAt-w.Dropped), open)
	}
	l.credit = min(l.credit+p.tuning.CreditPerRun*(reached-from), p.tuning.CreditCap+2*p.literals.MaxRuns)
	return reached
}

func (s *Scanner) runFastPath(from, to int) int {
	p, l, w := s.program, &s.literals, &s.window
	if p.brief != nil {
		s.briefHits, to = p.brief.Scan(s.briefHits[:0], s.sieveSpace(), w, from, to, p.tuning.MaxHits)
	}
	if p.prints == nil {
		s.hits, s.briefHits = s.briefHits, s.hits
		return to
	}
	if s.printScratch == nil {
		s.printScratch = new(fingerprint.Scratch)
	}
	// The block's credit is lent in advance, and earned only for the runs done.
	loan := p.tuning.CreditPerRun * (to - from)
	l.credit += loan
	s.hits, to = p.prints.Scan(s.hits, s.printScratch, w, from, to, p.tuning.MaxHits, &l.credit)
	exhausted := l.credit < 0
	l.credit -= loan
	if exhausted {
		s.handOver(w.Dropped + to)
	}
	if p.brief != nil {
		s.hits = mergeInto(s.hits, hitsBefore(s.briefHits, to), cmp.Less)
	}
	return to
}

// handOver gives the automaton a turn that at least pays off the debt.
func (s *Scanner) handOver(run int) {
	l, tuning := &s.literals, &s.program.tuning
	if run-l.resumeAt < max(l.stay, text.Block) {
		l.stay = min(2*l.stay, longestStay)
	} else {
		l.stay = 0
	}
	l.stay = max(l.stay, tuning.LeastStay)
	l.resumeAt = run + l.stay - l.credit/max(tuning.CreditPerRun, 1)
	l.handOvers++
}

func (s *Scanner) classify(run int) alphabet.Class {
	return s.program.literals.Alphabet.Classify(s.window.Symbols[run], s.window.Lengths[run])
}

// stateBefore catches a walker up. It never reads a run twice, nor more runs
// than the longest pattern has.
func (s *Scanner) stateBefore(k *walker, run int) automaton.State {
	from := k.at - s.window.Dropped
	if earliest := max(run-s.program.literals.MaxRuns, 0); from < earliest {
		from, k.state = earliest, automaton.State{}
	}
	for ; from < run; from++ {
		k.state = s.program.automaton.Step(k.state, s.classify(from))
	}
	k.at = s.window.Dropped + run
	return k.state
}

func (s *Scanner) runAutomaton(from, to int, open bool) int {
	a, hits, maxHits := s.program.automaton, s.hits, s.program.tuning.MaxHits
	state, run := s.stateBefore(&s.literals.whole, from), from
	var classes []alphabet.Class
	for ; run < to && len(hits) < maxHits; run++ {
		if len(classes) == 0 {
			classes = s.classifyAhead(run, to)
		}
		class, before := classes[0], len(hits)
		if hits = a.Report(hits, state, class, run); len(hits) > before+1 {
			s.sorter.Words(hits[before:])
		}
		state, classes = a.Step(state, class), classes[1:]
	}
	if !open {
		s.literals.whole = walker{state, s.window.Dropped + run}
	}
	s.hits = hits
	return run
}

// classifyAhead prepares some of the runs [from, to) for the automaton.
func (s *Scanner) classifyAhead(from, to int) []alphabet.Class {
	classes := s.classes[:min(to-from, len(s.classes))]
	s.program.literals.Alphabet.ClassifyAll(classes, s.window.Symbols[from:], s.window.Lengths[from:])
	if a := s.program.automaton; a.Large() {
		a.Warm(classes)
	}
	return classes
}

// findInGrowth finds what ends in the part of a run that came after it was last seen.
func (s *Scanner) findInGrowth(run int) {
	p, l, w := s.program, &s.literals, &s.window
	if w.Lengths[run] == s.seen {
		return
	}
	if l.watched != w.Dropped+run {
		l.watched = w.Dropped + run
		earlier := p.literals.Alphabet.Classify(w.Symbols[run], s.seen)
		p.automaton.Watch(&l.watch, s.stateBefore(&l.whole, run), earlier.Symbol)
		s.hits = p.automaton.Grown(s.hits, &l.watch, earlier, run)[:0]
	}
	s.hits = p.automaton.Grown(s.hits, &l.watch, s.classify(run), run)
	s.sorter.Words(s.hits)
}

func (p *Program) appendLiterals(matches []rle.Match, hits []rle.Hit, w *text.Window) []rle.Match {
	matches = slices.Grow(matches, len(hits))
	added := matches[len(matches):][:len(hits)]
	records, lengths, ends := p.literals.Records, p.literals.Alphabet.Lengths, w.Ends
	for i, hit := range hits {
		record := &records[uint32(hit)]
		end := ends[hit>>32-1] + lengths[record.LastLetter]
		added[i] = rle.Match{Pattern: int(record.Index), Start: end - record.Length, End: end}
	}
	return matches[:len(matches)+len(hits)]
}

func (p *Program) appendRanges(matches []rle.Match, hits []rle.Hit, w *text.Window) []rle.Match {
	for _, hit := range hits {
		run, rank := int(hit>>32), uint32(hit)
		start := w.Ends[run-len(p.ranges.At(rank))]
		matches = append(matches, rle.Match{Pattern: int(p.rangeIndexes[rank]), Start: start, End: w.Ends[run]})
	}
	return matches
}

func hitsBefore(hits []rle.Hit, run int) []rle.Hit {
	n, _ := slices.BinarySearch(hits, rle.NewHit(run, 0))
	return hits[:n]
}

// mergeInto merges one ordered list into another, from the back.
func mergeInto[T any](into, from []T, less func(a, b T) bool) []T {
	i, j := len(into)-1, len(from)-1
	into = append(into, from...)
	for ; j >= 0 && i >= 0; j-- {
		for ; i >= 0 && less(from[j], into[i]); i-- {
			into[i+j+1] = into[i]
		}
		into[i+j+1] = from[j]
	}
	copy(into, from[:j+1])
	return into
}
