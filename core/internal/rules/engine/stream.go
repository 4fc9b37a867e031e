package engine

import (
	"errors"
	"slices"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/classes"
	"github.com/rlematch/rlematch/core/internal/spare"
	"github.com/rlematch/rlematch/core/internal/text"
)

var spareRuns spare.Pool[classes.Run]

// stream is the matcher.Stream of rules. It borrows a machine for each call that needs one.
type stream struct {
	ready
	engine *Engine
	state  state
	// Runs that were fed and not yet searched, from searched on.
	pending  []classes.Run
	searched int
	end      uint64 // the position after all that was fed

	isFinal   bool  // whether no more will be fed
	hasEnded  bool  // whether the search has come to that end
	overLimit error // why it can go on only by being finished
	// Only while a chunk is searched where it lies.
	chunk *text.Reader
}

// NewStream returns a stream at the start of a text.
func (e *Engine) NewStream() matcher.Stream { return &stream{engine: e} }

func (s *stream) borrow() *machine {
	m := s.engine.acquire()
	m.load(&s.state)
	return m
}

func (s *stream) giveBack(m *machine) {
	s.overLimit = m.checkLimit(false)
	m.store(&s.state)
	s.engine.release(m)
}

func (s *stream) Reset() {
	*s = stream{engine: s.engine, ready: ready{matches: spareMatches.Release(s.matches)}, pending: spareRuns.Release(s.pending)}
}

func (s *stream) Clone() matcher.Stream { return s.clone(wholeGap) }

func (s *stream) clone(cloneGap func(*storedGap) gap) *stream {
	clone := *s
	clone.ready, clone.state = ready{matches: slices.Clone(s.rest())}, s.state.clone(cloneGap)
	clone.pending, clone.searched = slices.Clone(s.pending[s.searched:]), 0
	return &clone
}

func (s *stream) Finish() { s.isFinal = true }

// hasInput reports whether there is anything left to search.
func (s *stream) hasInput() bool {
	return s.chunk != nil && s.chunk.More() || s.searched < len(s.pending) || s.isFinal && !s.hasEnded
}

// A shorter chunk is kept as runs until the next poll, which saves copying the state in case the feed fails.
const leastSearchedInPlace = 64

func (s *stream) Feed(chunk *text.Reader, ahead *matcher.Queue, meter *pace.Meter) (uint64, error) {
	if unusable := s.engine.plan.program.Unusable; unusable != nil {
		return s.end, unusable.Err()
	}
	if s.overLimit != nil {
		return s.end, s.overLimit
	}
	if s.hasInput() || chunk.End < leastSearchedInPlace+s.state.size()+len(s.rest()) {
		err := s.keep(chunk, meter)
		return s.end, err
	}
	before, queued := s.clone(wholeGap), ahead.Len()
	s.chunk = chunk
	// The queue may take as much memory as the chunk's runs would have. Past the limit on what is held, a poll says so.
	_, err := ahead.Fill(s, queued+min(chunk.End, MaxHeld), meter)
	s.chunk, s.end = nil, s.state.Position
	if err == nil || errors.Is(err, rle.ErrLimit) && !meter.Stopped() {
		err = s.keep(chunk, meter)
	}
	if err != nil {
		*s = *before
		ahead.Truncate(queued)
	}
	return s.end, err
}

// keep adds the rest of a chunk to the pending runs, whole or not at all.
func (s *stream) keep(chunk *text.Reader, meter *pace.Meter) (err error) {
	if 2*s.searched >= len(s.pending) {
		s.pending, s.searched = append(s.pending[:0], s.pending[s.searched:]...), 0
	}
	m := s.engine.acquire()
	defer s.engine.release(m)
	pending, end := s.pending, s.end
	for chunk.More() && err == nil {
		n := min(chunk.Contiguous(), classes.MaxBlock)
		if pending, err = m.block.ReadRuns(spareRuns.Grow(pending, min(n, 1024)), chunk, n, end); err == nil {
			end, meter.Done = m.block.End.Position, uint64(chunk.At)
			err = meter.Spend(n)
		}
	}
	if err == nil {
		err = meter.Finish()
	}
	if err == nil {
		s.pending, s.end = pending, end
	}
	return err
}

func (s *stream) Read(out []rle.Match, meter *pace.Meter) (n int, err error) {
	if n = s.ReadFound(out); n < len(out) && s.hasInput() {
		m := s.borrow()
		for n < len(out) && s.hasInput() && err == nil {
			err = s.searchBlock(m, meter)
			s.refill(m)
			n += s.ReadFound(out[n:])
		}
		s.giveBack(m)
	}
	if n < len(out) && err == nil && !s.isFinal {
		err = s.overLimit
	}
	if len(s.rest()) == 0 && !s.hasInput() {
		s.ready = ready{matches: spareMatches.Release(s.matches)}
		s.pending, s.searched = spareRuns.Release(s.pending), 0
	}
	return n, err
}

func (s *stream) searchBlock(m *machine, meter *pace.Meter) error {
	if s.chunk != nil {
		return m.readBlock(s.chunk, false, meter)
	}
	runs := s.pending[s.searched:min(len(s.pending), s.searched+m.blockSize)]
	if len(runs) > 0 {
		if err := m.checkLimit(s.isFinal); err != nil {
			return err
		}
	}
	s.searched += len(runs)
	m.textEnds = m.textEnds[:0]
	if s.hasEnded = s.isFinal && s.searched == len(s.pending); s.hasEnded {
		m.textEnds = append(m.textEnds, uint16(len(runs)))
	}
	m.block.Take(runs, m.Boundary, m.textEnds)
	return meter.Spend(m.runBlock())
}

func (s *stream) Skip(meter *pace.Meter) error {
	_, err := matcher.Total(s, rle.Unbounded, meter)
	return err
}

func (s *stream) MostDecided() float64 {
	most := float64(len(s.rest()))
	if s.hasInput() {
		most += float64(s.state.matches()) + float64(len(s.pending)-s.searched+1)*float64(len(s.engine.plan.rules))
	}
	return most
}

func (s *stream) Peek(visit func([]rle.Match) error, meter *pace.Meter) error {
	if s.hasInput() {
		return matcher.ReadAsIfFinished(s, visit, meter)
	}
	// The text can only end now, so all that matters of a gap is the earliest occurrence that may leave it.
	finished := s.clone(func(stored *storedGap) (g gap) {
		lengths := s.engine.plan.gapUnits[stored.slot].lengths
		if start := stored.leaving(lengths, s.end); start != never {
			g.enter(lengths, entry{s.end - lengths.Min, start})
		}
		return g
	})
	finished.Finish()
	buffer := spareMatches.Grow(nil, 256)
	defer spareMatches.Release(buffer)
	return matcher.ReadAll(finished, buffer[:256], visit, meter)
}
