package core

import (
	"slices"
	"sync"

	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/spare"
	"github.com/rlematch/rlematch/core/internal/text"
	"github.com/rlematch/rlematch/core/internal/wire"
)

var (
	spareRuns spare.Pool[Run]
	windows   = sync.Pool{New: func() any { return new(text.Window) }}
)

type patternFlow struct {
	lodger
	// Runs that were fed and not yet scanned, from the scanner's Input.At on.
	pending []Run
}

func newPatternFlow(d *Dictionary) *patternFlow { return &patternFlow{lodger: newLodger(d)} }

func (f *patternFlow) reset() {
	f.undo()
	f.Reset(f.dictionary.program.Kind, 0)
	f.rest()
}

// rest is for a scanner that has run out of input.
func (f *patternFlow) rest() {
	f.settle()
	if kept := spareRuns.Release(f.pending); len(f.pending) > 0 || cap(kept) != cap(f.pending) {
		f.setPending(kept)
	}
}

func (f *patternFlow) idle() bool     { return f.Drained() && !f.Input.More() }
func (f *patternFlow) finish()        { f.Final = true }
func (f *patternFlow) finished() bool { return f.Final }

// prepare comes before scanning what is pending.
func (f *patternFlow) prepare() {
	if f.worthBorrowing(f.Input.End - f.Input.At) {
		f.borrow()
	}
}

func (f *patternFlow) Read(out []Match, meter *pace.Meter) (int, error) {
	f.prepare()
	n, err := f.Scanner.Read(out, meter)
	if n < len(out) && err == nil {
		f.rest()
	}
	return n, err
}

func (f *patternFlow) skip(s *Stream) error {
	f.prepare()
	err := f.Skip(s.position, &s.meter)
	if err == nil {
		f.rest()
	}
	return err
}

func (f *patternFlow) total(limit uint64, meter *pace.Meter) (uint64, error) {
	f.prepare()
	defer f.undo()
	return f.Total(limit, meter)
}

func (f *patternFlow) mostWaiting(s *Stream) float64 {
	return f.MostWaiting(f.Input.End-f.Input.At, s.position)
}

func (f *patternFlow) clone() flow {
	clone := newPatternFlow(f.dictionary)
	// What is under way may be as large as a block, which only a borrowed scanner should be.
	if !f.Drained() {
		clone.borrow()
	}
	clone.CopyFrom(f.Scanner)
	clone.setPending(slices.Clone(f.unscanned()))
	return clone
}

func (f *patternFlow) unscanned() []Run { return f.pending[f.Input.At:] }

func (f *patternFlow) setPending(runs []Run) {
	t := FromRuns(runs)
	f.pending, f.Input = runs, t.reader()
}

func (f *patternFlow) feed(s *Stream) (uint64, error) {
	switch {
	case f.borrowed != nil || !f.idle():
	case f.worthBorrowing(s.chunk.End):
		return f.scanInPlace(s)
	default:
		err := f.Push(&s.chunk, s.meter.Finish)
		return f.End(), err
	}
	return f.store(s.chunk, s.position, &s.meter)
}

// store checks the rest of a chunk that comes at a position, and copies it.
func (f *patternFlow) store(rest text.Reader, position uint64, meter *pace.Meter) (uint64, error) {
	if unscanned := f.unscanned(); 2*len(unscanned) <= len(f.pending) {
		f.setPending(append(f.pending[:0], unscanned...))
	}
	w := windows.Get().(*text.Window)
	pending, end, err := rest.AppendTo(spareRuns.Grow(f.pending, min(rest.End-rest.At, text.Block)), w, position, meter)
	if windows.Put(w); err == nil {
		err = meter.Finish()
	}
	if err != nil {
		return 0, err
	}
	at := f.Input.At
	f.setPending(pending)
	f.Input.At = at
	return end, nil
}

// scanInPlace saves copying a chunk, by queueing its matches instead for as
// long as they are few.
func (f *patternFlow) scanInPlace(s *Stream) (end uint64, err error) {
	f.setPending(f.pending[:0])
	f.borrow()
	f.Input = s.chunk
	queued := s.queued()
	drained, err := s.fillQueue(f.Scanner, queued+min(s.chunk.End/4, greatestQueue))
	rest := f.Input
	f.setPending(f.pending[:0])
	if err == nil {
		end, err = f.store(rest, f.End(), &s.meter)
	}
	if err != nil {
		f.undo()
		s.queue = s.queue[:s.queueAt+queued]
	} else if drained {
		f.rest()
	}
	s.trimQueue()
	return end, err
}

func (f *patternFlow) peek(meter *pace.Meter, visit func([]Match) error) error {
	w := f.dictionary.acquire()
	defer f.dictionary.release(w)
	defer w.Shadow(f.Scanner)()
	w.Final = true
	return readAll(w.Scanner, w.batch[:], meter, visit)
}

// write saves the last runs of the text, and not the state of an engine.
func (f *patternFlow) write(w *wire.Writer) {
	runs, position, last := f.Tail()
	for _, run := range f.unscanned() {
		runs = rle.Append(runs, run)
	}
	w.Match(last)
	w.Number(position)
	w.Runs(runs)
}

func (f *patternFlow) resume(r *wire.Reader, queue []Match) uint64 {
	last := r.Match(f.dictionary.Len())
	start := r.UpTo(MaxLength, "the position")
	runs, position := r.Runs(nil), start
	for _, run := range runs {
		if run.Length > MaxLength-position {
			r.Fail("the text is too long")
			break
		}
		position += run.Length
	}
	if last.End > position || len(queue) > 0 && queue[len(queue)-1] != last {
		r.Fail("the matches do not fit the text")
	}
	f.Reset(f.dictionary.program.Kind, start)
	f.ResumeAfter(last)
	f.setPending(runs)
	return position
}
