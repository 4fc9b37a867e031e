package scan

import (
	"slices"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/spare"
	"github.com/rlematch/rlematch/core/internal/text"
	"github.com/rlematch/rlematch/core/internal/wire"
)

var spareRuns spare.Pool[rle.Run]

// stream is the matcher.Stream of patterns.
type stream struct {
	scanner BorrowingScanner
	// Runs that were fed and not yet scanned, from the scanner's Input.At on.
	pending []rle.Run
	end     uint64 // the position after all that was fed
}

// NewStream returns a stream at the start of a text.
func (p *Program) NewStream() matcher.Stream { return &stream{scanner: NewBorrowingScanner(p)} }

// Takeovers is how often a stream's fast path has run out of budget. It is for tests.
func Takeovers(s matcher.Stream) int { return s.(*stream).scanner.takeovers }

func (s *stream) Reset() {
	s.scanner.Undo()
	s.scanner.Reset(s.scanner.program.kind, 0)
	s.end = 0
	s.shrink()
}

func (s *stream) Clone() matcher.Stream {
	clone := &stream{scanner: NewBorrowingScanner(s.scanner.program), end: s.end}
	// A scanner that is not drained may hold a whole block, and a stream's own scanner must stay small.
	if !s.scanner.isDrained() {
		clone.scanner.Borrow()
	}
	clone.scanner.copyFrom(s.scanner.Scanner)
	clone.setPending(slices.Clone(s.unscanned()))
	return clone
}

func (s *stream) unscanned() []rle.Run { return s.pending[s.scanner.Input.At:] }

func (s *stream) setPending(runs []rle.Run) { s.pending, s.scanner.Input = runs, text.OfRuns(runs) }

// isIdle reports whether Read has run out of input, and none has come since.
func (s *stream) isIdle() bool { return s.scanner.isDrained() && !s.scanner.Input.More() }

// shrink lets go of the buffers of a stream that has run out of input.
func (s *stream) shrink() {
	s.scanner.GiveBack()
	if kept := spareRuns.Release(s.pending); len(s.pending) > 0 || cap(kept) != cap(s.pending) {
		s.setPending(kept)
	}
}

func (s *stream) Feed(chunk *text.Reader, ahead *matcher.Queue, meter *pace.Meter) (uint64, error) {
	var err error
	switch {
	case s.scanner.isBorrowing() || !s.isIdle():
		err = s.store(*chunk, s.end, meter)
	case s.scanner.WorthBorrowing(chunk.End):
		err = s.scanInPlace(chunk, ahead, meter)
	default:
		err = s.scanner.push(chunk, meter)
		s.end = s.scanner.End()
	}
	return s.end, err
}

// store checks the rest of a chunk, which starts at a position, and appends its runs to pending.
func (s *stream) store(rest text.Reader, position uint64, meter *pace.Meter) error {
	if unscanned := s.unscanned(); 2*len(unscanned) <= len(s.pending) {
		s.setPending(append(s.pending[:0], unscanned...))
	}
	pending, end, err := rest.AppendTo(spareRuns.Grow(s.pending, min(rest.End-rest.At, text.Block)), position, meter)
	if err == nil {
		err = meter.Finish()
	}
	if err != nil {
		return err
	}
	at := s.scanner.Input.At
	s.setPending(pending)
	s.scanner.Input.At, s.end = at, end
	return nil
}

// scanInPlace scans a chunk at once and queues its matches, which saves copying it. If the matches turn out to be
// many, it stops and stores the rest of the chunk.
func (s *stream) scanInPlace(chunk *text.Reader, ahead *matcher.Queue, meter *pace.Meter) error {
	s.setPending(s.pending[:0])
	s.scanner.Borrow()
	s.scanner.Input = *chunk
	queued := ahead.Len()
	drained, err := ahead.Fill(s.scanner.Scanner, queued+min(chunk.End/4, matcher.MostQueued), meter)
	rest := s.scanner.Input
	s.setPending(s.pending[:0])
	if err == nil {
		err = s.store(rest, s.scanner.End(), meter)
	}
	if err != nil {
		s.scanner.Undo()
		ahead.Truncate(queued)
	} else if drained {
		s.shrink()
	}
	return err
}

func (s *stream) Finish() { s.scanner.Final = true }

func (s *stream) borrowIfMuchIsPending() {
	if s.scanner.WorthBorrowing(len(s.unscanned())) {
		s.scanner.Borrow()
	}
}

func (s *stream) Read(out []rle.Match, meter *pace.Meter) (int, error) {
	s.borrowIfMuchIsPending()
	n, err := s.scanner.Read(out, meter)
	if n < len(out) && err == nil {
		s.shrink()
	}
	return n, err
}

func (s *stream) DropCountable() uint64 { return s.scanner.DropCountable() }

func (s *stream) Skip(meter *pace.Meter) error {
	s.borrowIfMuchIsPending()
	err := s.scanner.skip(s.end, meter)
	if err == nil {
		s.shrink()
	}
	return err
}

func (s *stream) MostDecided() float64 {
	if s.isIdle() && !s.scanner.Final {
		return 0
	}
	return s.scanner.MostDecided(len(s.unscanned()), s.end)
}

func (s *stream) Peek(visit func([]rle.Match) error, meter *pace.Meter) error {
	if !s.isIdle() {
		return matcher.ReadAsIfFinished(s, visit, meter)
	}
	// Finish a copy of the scanner. The copy gets no more input, so it can share the stream's window.
	finished := s.scanner.program.acquireScanner()
	defer finished.Close()
	ownWindow := finished.window
	defer func() { finished.window = ownWindow }()
	finished.copyAllButWindow(s.scanner.Scanner)
	finished.window, finished.Final = s.scanner.window, true
	buffer := spareMatches.Grow(nil, 256)
	defer spareMatches.Release(buffer)
	return matcher.ReadAll(finished, buffer[:256], visit, meter)
}

// Save writes the last runs of the text, which Restore scans again.
func (s *stream) Save(w *wire.Writer) {
	runs, position := s.scanner.tail()
	w.Match(s.scanner.last)
	w.Number(position)
	w.Runs(rle.AppendAll(runs, s.unscanned()))
}

func (s *stream) Restore(r *wire.Reader, queued rle.Match) uint64 {
	program := s.scanner.program
	last := r.Match(program.patterns)
	start := r.UpTo(rle.MaxLength, "the position")
	runs := r.Runs(nil)
	s.end = start
	for _, run := range runs {
		if run.Length > rle.MaxLength-s.end {
			r.Fail("the text is too long")
			break
		}
		s.end += run.Length
	}
	if last.End > s.end || queued.End > 0 && queued != last {
		r.Fail("the matches do not fit the text")
	}
	s.scanner.Reset(program.kind, start)
	s.scanner.resumeAfter(last)
	s.setPending(runs)
	return s.end
}
