package scan

import (
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/single"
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
	batch     []rle.Match // of patterns other than one-run literals, in order
	stretches []single.Stretch
	chain     chain

	searches []search // beside the program's engines
	*scratch
	first threat
	work  int // of the latest batch
}

// progress is the part of a scanner's state that can be copied by assignment.
type progress struct {
	kind    Kind
	next    int    // the first run of the window that is not done with
	seen    uint64 // its length when it was last looked at; 0 if never
	step    int    // how many runs to try for in the next batch
	drained bool   // whether all that the input settles has been handed over
	pushed  bool   // whether Push has added to the window since then

	last      rle.Match // the latest handed over
	batchAt   int
	stretchAt int
	cursor    single.Cursor
	witness   witness
	handOvers int
}

// NewScanner returns a scanner that must be Reset before use.
func NewScanner(p *Program) *Scanner {
	s := &Scanner{program: p, window: text.Window{Packing: p.packing}, searches: make([]search, len(p.engines))}
	for i, e := range p.engines {
		s.searches[i] = e.newSearch(s)
	}
	return s
}

// Reset starts a text at a position. The kind is the program's, or Overlapping.
func (s *Scanner) Reset(kind Kind, position uint64) {
	s.Input.At, s.Input.End, s.Final = 0, 0, false
	s.window.Reset(position)
	s.progress = progress{kind: kind, next: s.window.N, step: text.WordBlock, drained: true}
	s.batch, s.stretches = s.batch[:0], s.stretches[:0]
	s.chain = chain{spans: s.chain.spans[:0], longest: kind == LeftmostLongest}
	for _, search := range s.searches {
		search.reset()
	}
}

// ResumeAfter makes a scanner that was just reset go on as if it had handed
// over a match.
func (s *Scanner) ResumeAfter(m rle.Match) { s.last, s.chain.floor = m, m.End }

// history is how many entries of the window must stay. It is rounded up so that blocks begin at cache lines.
func (s *Scanner) history() int { return (max(s.program.MaxRuns, text.Margin) + 2 + 7) &^ 7 }

// Shadow is CopyFrom for a scanner that will get no more input, and so can read
// the other's window in place. The result undoes the borrowing.
func (s *Scanner) Shadow(other *Scanner) (restore func()) {
	own := s.window
	s.copyFindings(other)
	s.window = other.window
	return func() { s.window = own }
}

// CopyFrom gives s the state of another scanner of the same program. If that
// one is drained, it costs no more than the longest pattern.
func (s *Scanner) CopyFrom(other *Scanner) {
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
	s.stretches, s.stretchAt = append(s.stretches[:0], other.stretches[other.stretchAt:]...), 0
	s.chain.copyFrom(&other.chain)
	for i, search := range s.searches {
		search.copyFrom(other.searches[i])
	}
}

// HandOvers is how often the literals' fast path has run out of credit.
func (s *Scanner) HandOvers() int { return s.handOvers }

// Drained reports whether the last Read ran out of input, and none has been pushed since.
func (s *Scanner) Drained() bool { return s.drained && !s.pushed }

// Push reads a short chunk into a drained scanner's window, whole or not at all.
// done has the last word on that.
func (s *Scanner) Push(chunk *text.Reader, done func() error) (err error) {
	w := &s.window
	s.next -= w.Slide(s.history())
	before := w.Mark()
	for chunk.More() && err == nil {
		err = chunk.Fill(w)
	}
	if err == nil {
		err = done()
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
		if n += s.Emit(out[n:]); n == len(out) {
			return n, nil
		}
		if more, err := s.advance(meter); !more {
			return n, err
		}
	}
}

// Emit is Read for the matches that have been found already.
func (s *Scanner) Emit(out []rle.Match) (n int) {
	if s.kind == Overlapping {
		n = s.emitOverlapping(out)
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

// fillWindow leaves runs as words if only literals are searched for, whose search knows when to ask for more.
func (s *Scanner) fillWindow() error {
	if len(s.searches) > 1 {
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
	s.stretches, s.stretchAt, s.cursor = s.stretches[:0], 0, single.Cursor{}

	// A run that is looked at again is filled again: it may have grown.
	for c := &s.chain; c.holding() && c.spans[len(c.spans)-1].Start >= s.startOf(from); {
		c.spans = c.spans[:len(c.spans)-1]
	}
	s.chain.compact()

	reached := to
	s.scratch = scratches.Get().(*scratch)
	for _, search := range s.searches {
		reached = search.find(from, reached, open && reached == to)
	}
	for _, search := range s.searches {
		search.report(from, reached)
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
	found := len(s.batch)+len(s.stretches)+len(s.chain.spans) > 0
	if found {
		s.selectMatches()
	}
	return found
}

func (s *Scanner) startOf(run int) uint64 {
	s.window.Locate()
	return s.window.Ends[run-1]
}

// Horizon is a position before which no match that is yet to be found can start.
func (s *Scanner) Horizon() uint64 {
	if s.Final && !s.Input.More() && s.next == s.window.N {
		return s.window.End()
	}
	return s.startOf(max(s.next-s.program.MaxRuns, 0) + 1)
}

// Tail returns the runs that, followed by the rest of the input, let a scanner
// reset to position and resumed after last go on from here. They depend on the
// text and on what was handed over, and not on where engines ended batches.
func (s *Scanner) Tail() (runs []rle.Run, position uint64, last rle.Match) {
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
	if s.drained || s.kind == Overlapping {
		first = max(pivot-s.program.MaxRuns+1, 0)
	}
	return w.AppendRuns(nil, first, w.N), w.Start(first), s.last
}
