package engine

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/rules/classes"
	"github.com/rlematch/rlematch/core/internal/rules/compiler"
	"github.com/rlematch/rlematch/core/internal/text"
)

// MaxHeld is the most matches that a stream holds back, and the most places
// that it keeps in gaps. A finished text is allowed twice as many, so that
// finishing gets a stream that has come to the limit through its last chunk.
const MaxHeld = 1 << 22

// Limit is MaxHeld, unless a test has lowered it.
var Limit = MaxHeld

var scratches = sync.Pool{New: func() any { return new(classes.Scratch) }}

// Scanner finds a program's matches in one text, as far as it is asked to. The
// text is either all in Input, or comes through Feed.
type Scanner struct {
	Input text.Reader
	// Final says that no more will be fed.
	Final bool

	machine
	engine *Engine
	runs   []classes.Run // classified, and read up to at
	at     int
	end    uint64 // the position after them

	// Only for whole texts.
	scratch *classes.Scratch
	events  *events
	// How many matches were left when Count last looked among those that wait.
	unsettled int
}

// Engine makes the scanners of one program.
type Engine struct {
	program  *compiler.Program
	searches sync.Pool
}

// New returns the engine of a program.
func New(p *compiler.Program) *Engine { return &Engine{program: p} }

// NewStream returns a scanner to be fed.
func (e *Engine) NewStream() *Scanner { return &Scanner{machine: newMachine(e.program), engine: e} }

// NewSearch returns a scanner for a whole text.
func (e *Engine) NewSearch(t *text.Text) *Scanner {
	s, ok := e.searches.Get().(*Scanner)
	if !ok {
		s = e.NewStream()
		s.scratch, s.events = new(classes.Scratch), newEvents(e.program)
	}
	s.Input.Text = *t
	return s
}

// Close lets another search reuse the scanner.
func (s *Scanner) Close() {
	s.Input = text.Reader{}
	s.engine.searches.Put(s)
}

// Start takes the elements [from, to) as a text of their own.
func (s *Scanner) Start(from, to int) {
	s.Reset()
	s.Input.At, s.Input.End, s.Input.Origin, s.Final = from, to, from, true
}

// Finish says that no more will be fed.
func (s *Scanner) Finish() { s.Final = true }

// Reset starts a text.
func (s *Scanner) Reset() {
	s.forget()
	s.held.reset()
	s.Final, s.runs, s.at, s.end, s.position, s.cell = false, s.runs[:0], 0, 0, 0, classes.Nothing
	s.unsettled = 0
	if s.events != nil {
		s.events.reset()
	} else if s.scratch == nil {
		s.Trim()
	}
}

// Feed classifies a chunk, whole or not at all, and returns the position after it.
func (s *Scanner) Feed(chunk *text.Reader, _ *matcher.Queue, meter *pace.Meter) (uint64, error) {
	if s.Unusable != nil {
		return s.end, s.Unusable.Err()
	}
	if err := s.checkLimit(); err != nil {
		return s.end, err
	}
	if 2*s.at >= len(s.runs) {
		s.runs, s.at = append(s.runs[:0], s.runs[s.at:]...), 0
	}
	scratch := scratches.Get().(*classes.Scratch)
	defer scratches.Put(scratch)
	old, end := len(s.runs), s.end
	var err error
	for chunk.More() && err == nil {
		err = s.classify(chunk, scratch, meter)
	}
	if err == nil {
		err = meter.Finish()
	}
	if err != nil {
		s.runs, s.end = s.runs[:old], end
		s.Trim()
	}
	return s.end, err
}

func (s *Scanner) classify(r *text.Reader, scratch *classes.Scratch, meter *pace.Meter) (err error) {
	if s.runs, err = s.Classes.Read(s.runs, r, s.end, scratch); err != nil {
		return err
	}
	if len(s.runs) > 0 {
		s.end = s.runs[len(s.runs)-1].End
	}
	meter.Done = uint64(r.At)
	return meter.Spend(text.Block)
}

// Drained reports whether all that the input settles has been handed over.
func (s *Scanner) Drained() bool { return s.at == len(s.runs) && s.held.head == s.held.decided }

// Trim lets go of the buffers that a drained stream has no use for.
func (s *Scanner) Trim() {
	if !s.Drained() {
		return
	}
	s.runs, s.at = rle.Emptied(s.runs), 0
	if s.held.tidy(); len(s.held.items) == 0 {
		s.held.items = rle.Emptied(s.held.items)
	}
}

func (s *Scanner) checkLimit() error {
	limit := Limit << rle.Bit(s.Final)
	if h := &s.held; h.waiting() > limit {
		first := h.items[h.decided].match()
		return rle.InPattern(first.Pattern, fmt.Errorf("%w: more than %d matches wait behind that of rule %d at %d, which may yet grow; "+
			"bound its gaps, or give it a dictionary of its own", rle.ErrLimit, limit, first.Pattern, first.Start))
	}
	if s.inGaps() > limit {
		return fmt.Errorf("%w: more than %d places lie inside gaps at %d; narrow their bounds", rle.ErrLimit, limit, s.position)
	}
	return nil
}

// advance reads on, and reports whether there was anything to read. All that was decided has been handed over.
func (s *Scanner) advance(meter *pace.Meter) (bool, error) {
	if s.held.tidy(); s.at == len(s.runs) && s.Input.More() {
		s.runs, s.at = s.runs[:0], 0
		if err := s.classify(&s.Input, s.scratch, meter); err != nil {
			return false, err
		}
	}
	if s.events != nil {
		s.events.run(&s.held, s.Classes, s.runs[s.at:])
		if s.at = len(s.runs); !s.Input.More() {
			s.events.finish(&s.held)
		}
		return s.Input.More() || s.held.decided > s.held.head, nil
	}
	read := 0
	if s.at < len(s.runs) {
		if err := s.checkLimit(); err != nil {
			return false, err
		}
		read = s.run(s.runs[s.at:min(len(s.runs), s.at+maxWork)])
		s.at += read
	}
	if s.Final && s.at == len(s.runs) && !s.Input.More() {
		s.finish()
	}
	s.release()
	work := s.work + read
	s.work = 0
	return read > 0 || s.Input.More() || s.held.decided > s.held.head, meter.Spend(work)
}

// Read fills out with the next matches. It returns fewer only on an error, or if the input settles no more.
func (s *Scanner) Read(out []rle.Match, meter *pace.Meter) (int, error) {
	for n := 0; ; {
		if n += s.held.emit(out[n:]); n == len(out) {
			return n, nil
		}
		if more, err := s.advance(meter); !more || err != nil {
			if s.scratch == nil {
				s.Trim()
			}
			return n, err
		}
	}
}

// ReadFound is Read for the matches that have been found already.
func (s *Scanner) ReadFound(out []rle.Match) int { return s.held.emit(out) }

// DropCountable drops nothing, since every match of a rule is found by itself.
func (s *Scanner) DropCountable() uint64 { return 0 }

// Scan hands the remaining matches to visit.
func (s *Scanner) Scan(buffer []rle.Match, visit func([]rle.Match) error, meter *pace.Meter) error {
	return matcher.ReadAll(s, buffer, visit, meter)
}

// Any reports whether there is a match.
func (s *Scanner) Any(meter *pace.Meter) (bool, error) {
	var first [1]rle.Match
	n, err := s.Read(first[:], meter)
	return n > 0, err
}

// Skip drops the decided matches.
func (s *Scanner) Skip(meter *pace.Meter) error {
	_, err := matcher.Total(s, rle.Unbounded, meter)
	return err
}

// MostDecided bounds the matches that Read could hand over now.
func (s *Scanner) MostDecided() float64 {
	return float64(len(s.held.items)-s.held.head) + float64(len(s.runs)-s.at+1)*float64(len(s.Rules))
}

// Count adds up the matches of a whole text. Their order is of no account, so none waits for another.
func (s *Scanner) Count(counts []uint64, meter *pace.Meter) error {
	for h := &s.held; ; {
		more, err := s.advance(meter)
		for i := range h.items[h.head:h.decided] {
			it := &h.items[h.head+i]
			counts[it.rule] += uint64(rle.Bit(it.end != 0))
		}
		if h.head = h.decided; !more || err != nil {
			return err
		}
		if h.waiting() > max(Limit/4, 2*s.unsettled) {
			s.deciding(func(isDecided func(*item) bool) {
				h.sift(func(it *item) bool {
					decided := isDecided(it)
					counts[it.rule] += uint64(rle.Bit(decided))
					return !decided
				})
			})
			s.unsettled = min(h.waiting(), Limit-1)
		}
	}
}

// Peek shows what the stream would hand over if it were finished.
func (s *Scanner) Peek(visit func([]rle.Match) error, meter *pace.Meter) error {
	if !s.Drained() || s.Final {
		return matcher.ReadAsIfFinished(s, visit, meter)
	}
	var batch []rle.Match
	err := s.eachUndecided(func(m rle.Match) error {
		if batch = append(batch, m); len(batch) < 1024 {
			return nil
		}
		full := batch
		batch = batch[:0]
		return cmp.Or(visit(full), meter.Spend(len(full)))
	})
	if err != nil || len(batch) == 0 {
		return err
	}
	return visit(batch)
}

func (s *Scanner) eachUndecided(visit func(rle.Match) error) error {
	h, last := &s.held, s.atEnd()
	for _, o := range last {
		s.earliest[o.of] = o.start
	}
	defer func() {
		for _, o := range last {
			s.earliest[o.of] = never
		}
	}()
	for i := h.decided; i < len(h.items); i++ {
		if it := &h.items[i]; it.end != 0 && it.start < s.earliest[it.rule] {
			if err := visit(it.match()); err != nil {
				return err
			}
		}
	}
	for _, o := range last {
		if s.Rules[o.of].Lasting.Has(s.position - o.start) {
			if err := visit(rle.Match{Pattern: int(o.of), Start: o.start, End: s.position}); err != nil {
				return err
			}
		}
	}
	return nil
}

// Clone returns an independent stream in the same state.
func (s *Scanner) Clone() matcher.Stream {
	c := s.engine.NewStream()
	c.restore(s.state())
	c.Final, c.runs, c.end = s.Final, slices.Clone(s.runs[s.at:]), s.end
	return c
}
