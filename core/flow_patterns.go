package core

import (
	"slices"

	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/scan"
	"github.com/rlematch/rlematch/core/internal/spare"
	"github.com/rlematch/rlematch/core/internal/text"
	"github.com/rlematch/rlematch/core/internal/wire"
)

const (
	// A chunk of at least this many elements, beyond twice the longest
	// pattern, is worth the checkpoint that lets it be scanned where it lies.
	leastScannedChunk = 32
	// greatestQueue bounds the matches that are found ahead of a poll.
	greatestQueue = 1 << 17
)

var spareRuns spare.Pool[Run]

type patternFlow struct {
	*scan.Scanner
	dictionary *Dictionary
	// Runs that were fed and not yet scanned, from the scanner's Input.At on.
	pending []Run

	checkpoint *scan.Scanner
	window     text.Window // scratch
}

func newPatternFlow(d *Dictionary) *patternFlow {
	f := &patternFlow{Scanner: scan.NewScanner(d.program), dictionary: d}
	f.reset()
	return f
}

func (f *patternFlow) reset() {
	f.Reset(f.dictionary.program.Kind, 0)
	f.rest()
}

func (f *patternFlow) rest()          { f.setPending(spareRuns.Release(f.pending)) }
func (f *patternFlow) finish()        { f.Final = true }
func (f *patternFlow) finished() bool { return f.Final }

func (f *patternFlow) skip(s *Stream) error { return f.Skip(s.position, &s.meter) }

func (f *patternFlow) clone() flow {
	clone := newPatternFlow(f.dictionary)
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
	if f.Drained() && !f.Input.More() && s.chunk.End >= leastScannedChunk+2*f.dictionary.MaxRuns() {
		return f.scanInPlace(s)
	}
	return f.store(s.chunk, s.position, &s.meter)
}

// store checks the rest of a chunk that comes at a position, and copies it.
func (f *patternFlow) store(rest text.Reader, position uint64, meter *pace.Meter) (uint64, error) {
	if unscanned := f.unscanned(); 2*len(unscanned) <= len(f.pending) {
		f.setPending(append(f.pending[:0], unscanned...))
	}
	pending, end, err := rest.AppendTo(spareRuns.Grow(f.pending, min(rest.End-rest.At, text.Block)), &f.window, position, meter)
	if err == nil {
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
	if f.checkpoint == nil {
		f.checkpoint = scan.NewScanner(f.dictionary.program)
	}
	f.setPending(f.pending[:0])
	f.checkpoint.CopyFrom(f.Scanner)
	f.Input = s.chunk
	queued := s.queued()
	_, err = s.fillQueue(f, queued+min(s.chunk.End/4, greatestQueue))
	rest := f.Input
	f.setPending(f.pending[:0])
	if err == nil {
		end, err = f.store(rest, f.End(), &s.meter)
	}
	if err != nil {
		f.CopyFrom(f.checkpoint)
		s.queue = s.queue[:s.queueAt+queued]
	}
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
