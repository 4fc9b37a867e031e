package scan

import (
	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

// Scanner finds a program's matches in one text. It reads only as far as it
// is asked for matches, and keeps one block and the runs that the longest
// pattern looks back at.
//
// The window's last run is open until the text is final: it may still grow.
// An open run is looked at only when the input has run out. Until it is drained,
// the window may hold words alone: whatever needs more asks it to locate or unpack.
type Scanner struct {
	Input text.Reader
	// Final says that no input will follow Input.
	Final bool

	program *Program
	window  text.Window
	progress

	// What has been found and not yet handed over.
	batch []rle.Match // in order
	chain chain

	finders  []finder // one for each of the program's engines
	reporter reporter
	*scratch
	first threat
	work  int // of the latest batch

	overlapAtEnd uint64 // of a piece: the symbols that the next one reads too
}

// progress is the part of a scanner's state that can be copied by assignment.
type progress struct {
	kind    matcher.Kind
	next    int    // the first run of the window that is not done with
	seen    uint64 // its length when it was last looked at; 0 if never
	step    int    // how many runs to try for in the next batch
	drained bool   // whether all that the input settles has been handed over
	pushed  bool   // whether push has added to the window since then

	last      rle.Match // the latest handed over
	batchAt   int
	witness   witness
	handOvers int
}

// newScanner returns a scanner that must be Reset before use.
func newScanner(p *Program) *Scanner {
	s := &Scanner{program: p, window: text.Window{Packing: p.packing}, finders: make([]finder, len(p.engines))}
	s.reporter = batchReporter{s}
	for i, e := range p.engines {
		s.finders[i] = e.newFinder(s)
	}
	return s
}

// acquireScanner is newScanner for one whose buffers may have grown already. Close gives it back.
func (p *Program) acquireScanner() *Scanner {
	if s, ok := p.scanners.Get().(*Scanner); ok {
		return s
	}
	return newScanner(p)
}

// Close lets another finder reuse the scanner.
func (s *Scanner) Close() {
	s.Input = text.Reader{}
	s.program.scanners.Put(s)
}

// Reset starts a text at a position. The kind is the program's, or matcher.Overlapping.
func (s *Scanner) Reset(kind matcher.Kind, position uint64) {
	s.Input.At, s.Input.End, s.Final = 0, 0, false
	s.window.Reset(position)
	s.progress = progress{kind: kind, next: s.window.N, step: text.WordBlock, drained: true}
	s.batch = s.batch[:0]
	s.chain = chain{series: s.chain.series[:0], longest: kind == matcher.LeftmostLongest}
	for _, finder := range s.finders {
		finder.reset()
	}
}

// resumeAfter makes a scanner that was just reset go on as if it had handed
// over a match.
func (s *Scanner) resumeAfter(m rle.Match) { s.last, s.chain.floor = m, m.End }

// history is how many entries of the window must stay. It is rounded up so that blocks begin at cache lines.
func (s *Scanner) history() int { return (max(s.program.maxRuns, text.Margin) + 2 + 7) &^ 7 }

// copyFrom gives s the state of another scanner of the same program. If that
// one is drained, it costs no more than the longest pattern.
func (s *Scanner) copyFrom(other *Scanner) {
	s.copyFindings(other)
	keep := other.window.N
	if other.drained {
		keep = s.history() + other.window.N - other.next
	}
	s.next -= s.window.CopyTail(&other.window, keep)
}

func (s *Scanner) copyFindings(other *Scanner) {
	s.Input, s.Final, s.progress = other.Input, other.Final, other.progress
	rest := other.batch[other.batchAt:]
	s.batch, s.batchAt = append(spareMatches.Grow(s.batch[:0], len(rest)), rest...), 0
	s.chain.copyFrom(&other.chain)
	for i, finder := range s.finders {
		finder.copyFrom(other.finders[i])
	}
}

// isDrained reports whether the last Read ran out of input, and none has been pushed since.
func (s *Scanner) isDrained() bool { return s.drained && !s.pushed }

// push reads a short chunk into a drained scanner's window, whole or not at all.
func (s *Scanner) push(chunk *text.Reader, meter *pace.Meter) (err error) {
	w := &s.window
	s.next -= w.Slide(s.history())
	before := w.Mark()
	for chunk.More() && err == nil {
		err = chunk.Fill(w)
	}
	if err == nil {
		err = meter.Finish()
	}
	if s.pushed = err == nil; err != nil {
		w.Undo(before)
	}
	return err
}

// End is the position up to which the input has been read.
func (s *Scanner) End() uint64 { return s.window.End() }

// Read fills out with the next matches. It returns fewer only on an error, or
// if the input settles no more.
func (s *Scanner) Read(out []rle.Match, meter *pace.Meter) (int, error) {
	for n := 0; ; {
		if n += s.ReadFound(out[n:]); n == len(out) {
			return n, nil
		}
		if more, err := s.advance(meter); !more {
			return n, err
		}
	}
}

// ReadFound is Read for the matches that have been found already.
func (s *Scanner) ReadFound(out []rle.Match) (n int) {
	if s.kind == matcher.Overlapping {
		n = s.reporter.readOverlapping(out)
	} else {
		n = s.chain.emit(out)
	}
	if n > 0 {
		s.last = out[n-1]
	}
	return n
}

// advance loads the next batch, reading input as needed. All that could be
// handed over from the last one has been.
func (s *Scanner) advance(meter *pace.Meter) (more bool, err error) {
	w := &s.window
	for {
		// The last run is looked at before its end only if nothing else is left to read.
		starved, to := !s.Input.More(), w.N-1
		open := starved && !s.Final
		if starved {
			to = w.N
		}
		unchanged := s.seen > 0 && w.Lengths[s.next] == s.seen
		switch {
		case unchanged && s.next < w.N-1 && !s.program.wholeRuns:
			s.next, s.seen, s.drained = s.next+1, 0, false
		case s.next < to && !(unchanged && open && s.next == w.N-1):
			found := s.load(min(to, s.next+s.step), open)
			if err := meter.Spend(8 + len(s.batch) + s.work); err != nil || found {
				return err == nil, err
			}
		case s.Input.More():
			s.drained = false
			s.next -= w.Slide(s.history())
			if err := s.fillWindow(); err != nil {
				return false, err
			}
			if meter != nil {
				meter.Done = uint64(s.Input.At)
			}
			if err := meter.Spend(max(text.Block, w.N-s.next)); err != nil {
				return false, err
			}
		default:
			if w.Unpack(); s.chain.holding() {
				if settled, err := s.settleAtFrontier(meter); settled || err != nil {
					s.drained = s.drained && err == nil
					return settled, err
				}
			}
			s.drained, s.pushed = true, false
			return false, nil
		}
	}
}

// fillWindow leaves runs as words if only literals are searched for, whose finder knows when to ask for more.
func (s *Scanner) fillWindow() error {
	if len(s.finders) > 1 {
		return s.Input.Fill(&s.window)
	}
	return s.Input.FillLazily(&s.window)
}

// load looks at the runs from s.next up to at most to, given whether the window's last is open.
// It reports whether there may be something to hand over.
func (s *Scanner) load(to int, open bool) bool {
	w, from := &s.window, s.next
	if s.seen > 0 {
		to = from + 1
	}
	open = open && to == w.N
	s.drained, s.work = false, 0
	s.batch, s.batchAt = append(s.batch[:0], s.batch[s.batchAt:]...), 0

	// A run that is looked at again is filled again: it may have grown.
	for c := &s.chain; c.holding() && c.series[len(c.series)-1].Start >= s.startOf(from); {
		c.series = c.series[:len(c.series)-1]
	}
	s.chain.compact()

	reached := to
	s.scratch = scratches.Get().(*scratch)
	for _, finder := range s.finders {
		reached = finder.find(from, reached, open && reached == to)
	}
	for _, finder := range s.finders {
		finder.report(from, reached)
	}
	scratches.Put(s.scratch)
	s.scratch = nil

	// What an engine did past reached is lost, so the next batch aims no further.
	if reached < to {
		s.step = reached - from
	} else {
		s.step = min(2*s.step, text.WordBlock)
	}
	if s.next, s.seen = reached, 0; open && reached == to {
		s.next, s.seen = to-1, w.Lengths[to-1]
	}
	found := len(s.batch)+len(s.chain.series) > 0 || s.reporter.hasUnlisted()
	if found {
		s.reporter.applyKind()
	}
	return found
}

func (s *Scanner) startOf(run int) uint64 {
	s.window.FillEnds()
	return s.window.Ends[run-1]
}

// Horizon is a position before which no match that is yet to be found can start.
func (s *Scanner) Horizon() uint64 {
	if s.Final && !s.Input.More() && s.next == s.window.N {
		return s.window.End()
	}
	return s.startOf(max(s.next-s.program.maxRuns, 0) + 1)
}

// tail returns the runs that, followed by the rest of the input, let a scanner
// reset to position and resumed after s.last go on from here. They depend on the
// text and on what was handed over, and not on where engines ended batches.
func (s *Scanner) tail() (runs []rle.Run, position uint64) {
	w := &s.window
	w.Unpack()
	pivot := min(s.next, w.N-1)
	if !s.drained {
		pivot = w.N - 1
		for pivot > 0 && w.Ends[pivot-1] >= s.last.End {
			pivot--
		}
	}
	first := pivot
	if s.drained || s.kind == matcher.Overlapping {
		first = max(pivot-s.program.maxRuns+1, 0)
	}
	return w.AppendRuns(nil, first, w.N), w.Start(first)
}
