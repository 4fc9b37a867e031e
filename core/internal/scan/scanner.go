package scan

import (
	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

// Scanner finds a program's matches in one text. It reads only as far as it is asked for matches. Its window holds
// one block, and before that as many runs as the longest pattern has.
//
// The window's last run is open until the text is final, and is looked at only when the input has run out. Until
// the scanner is drained, the window may hold runs as words alone: code that needs their columns calls FillEnds or
// Unpack.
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

	finders   []finder // one for each of the program's engines
	reporter  reporter
	runnersUp *rangeFinder // nil unless a range match that loses may hide another that would win
	*scratch
	firstPartial partialMatch // a field, since a local variable would be allocated
	work         int          // the cost of the latest batch, for the meter

	overlapAtEnd uint64 // in a search of one piece: the symbols at its end that the next piece reads too
}

// progress is the part of a scanner's state that can be copied by assignment.
type progress struct {
	kind       matcher.Kind
	next       int    // the first run of the window that the finders have not finished
	seenLength uint64 // that run's length when they last looked at it; 0 if they have not
	batchRuns  int    // how many runs to try for in the next batch
	drained    bool   // whether all the input has been read, and every decided match handed over
	pushed     bool   // whether push has added to the window since then

	last       rle.Match // the latest handed over
	batchAt    int       // the first match of the batch that has not been handed over or selected from
	waitReason waitReason
	takeovers  int // how often the fast path has run out of budget; for tests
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

// acquireScanner takes a scanner from the program's pool, or makes one. It must be Reset before use.
func (p *Program) acquireScanner() *Scanner {
	if s, ok := p.scanners.Get().(*Scanner); ok {
		return s
	}
	return newScanner(p)
}

// Close returns the scanner to the program's pool.
func (s *Scanner) Close() {
	s.Input = text.Reader{}
	s.program.scanners.Put(s)
}

// Reset starts a text at a position. The kind is the program's, or matcher.Overlapping.
func (s *Scanner) Reset(kind matcher.Kind, position uint64) {
	s.Input.At, s.Input.End, s.Final = 0, 0, false
	s.window.Reset(position)
	s.progress = progress{kind: kind, next: s.window.N, batchRuns: text.WordBlock, drained: true}
	s.batch = s.batch[:0]
	s.chain = chain{series: s.chain.series[:0], longest: kind == matcher.LeftmostLongest}
	for _, finder := range s.finders {
		finder.reset()
	}
}

// resumeAfter makes a scanner that was just reset go on as if it had handed
// over a match.
func (s *Scanner) resumeAfter(m rle.Match) { s.last, s.chain.decidedEnd = m, m.End }

// history is how many entries of the window must stay. It is rounded up so that blocks begin at cache lines.
func (s *Scanner) history() int { return (max(s.program.maxRuns, text.Margin) + 2 + 7) &^ 7 }

// copyFrom gives s the state of another scanner of the same program. If that
// one is drained, it costs no more than the longest pattern.
func (s *Scanner) copyFrom(other *Scanner) {
	s.copyAllButWindow(other)
	keep := other.window.N
	if other.drained {
		keep = s.history() + other.window.N - other.next
	}
	s.next -= s.window.CopyTail(&other.window, keep)
}

// copyAllButWindow is the part of copyFrom that leaves the window alone.
func (s *Scanner) copyAllButWindow(other *Scanner) {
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
	s.pushed = err == nil
	if err != nil {
		w.Undo(before)
	}
	return err
}

// End is the position up to which the input has been read.
func (s *Scanner) End() uint64 { return s.window.End() }

// Read fills out with the next matches. It returns fewer only on an error, or if no more are decided.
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

// advance goes on until there may be new matches to hand over, reading input as needed. It returns false once the
// scanner is drained. The caller must have handed over all that it could of the last batch.
func (s *Scanner) advance(meter *pace.Meter) (more bool, err error) {
	w := &s.window
	for {
		// The window's last run may go on in the next block, so it is left out while there is more input.
		inputEnded, to := !s.Input.More(), w.N-1
		open := inputEnded && !s.Final
		if inputEnded {
			to = w.N
		}
		unchanged := s.seenLength > 0 && w.Lengths[s.next] == s.seenLength
		switch {
		case unchanged && s.next < w.N-1 && !s.program.hasRanges:
			// A run that was open has closed without growing, which completes no literal.
			s.next, s.seenLength, s.drained = s.next+1, 0, false
		case s.next < to && !(unchanged && open && s.next == w.N-1):
			// The window has runs that are new, or have grown or closed.
			found := s.loadBatch(min(to, s.next+s.batchRuns), open)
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
			w.Unpack()
			if s.chain.hasUndecided() {
				if decided, err := s.decideAtEndOfInput(meter); decided || err != nil {
					s.drained = s.drained && err == nil
					return decided, err
				}
			}
			s.drained, s.pushed = true, false
			return false, nil
		}
	}
}

// fillWindow reads the next block. Only the engine for literals packs runs into words, so if there is just one
// engine they may stay words: its finder unpacks them when it needs to.
func (s *Scanner) fillWindow() error {
	if len(s.finders) > 1 {
		return s.Input.Fill(&s.window)
	}
	return s.Input.FillLazily(&s.window)
}

// loadBatch has the finders look at the runs from s.next up to at most to. open says whether the window's last run
// is open. It reports whether there may be something to hand over.
func (s *Scanner) loadBatch(to int, open bool) bool {
	w, from := &s.window, s.next
	if s.seenLength > 0 {
		to = from + 1
	}
	open = open && to == w.N
	s.drained, s.work = false, 0
	s.batch, s.batchAt = append(s.batch[:0], s.batch[s.batchAt:]...), 0

	// Undecided matches of one-run literals in a run that was open are selected afresh, since it may have grown.
	for c := &s.chain; c.hasUndecided() && c.series[len(c.series)-1].Start >= s.startOf(from); {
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

	// If one finder stopped early, the work of the others past that point was wasted. So the next batch takes no
	// more runs than this one reached.
	if reached < to {
		s.batchRuns = reached - from
	} else {
		s.batchRuns = min(2*s.batchRuns, text.WordBlock)
	}
	s.next, s.seenLength = reached, 0
	if open && reached == to {
		s.next, s.seenLength = to-1, w.Lengths[to-1]
	}
	found := len(s.batch)+len(s.chain.series) > 0 || s.reporter.hasUnlisted()
	if found {
		s.reporter.applyKind()
	}
	scratches.Put(s.scratch)
	s.scratch = nil
	return found
}

func (s *Scanner) startOf(run int) uint64 {
	s.window.FillEnds()
	return s.window.Ends[run-1]
}

// EarliestFutureStart is a position before which no match that is yet to be found can start.
func (s *Scanner) EarliestFutureStart() uint64 {
	if s.Final && !s.Input.More() && s.next == s.window.N {
		return s.window.End()
	}
	return s.startOf(max(s.next-s.program.maxRuns, 0) + 1)
}

// tail returns the last runs of the window, and the position of the first. A scanner that is reset to that
// position, resumed after s.last, and given these runs and the rest of the input goes on as this one would. The
// result depends only on the text and on what was handed over, and not on where batches ended.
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
