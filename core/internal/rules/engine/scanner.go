package engine

import (
	"fmt"
	"slices"
	"sync"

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
	runs []classes.Run // classified, and read up to at
	at   int
	end  uint64 // the position after them

	// Only for whole texts.
	scratch *classes.Scratch
	events  *events
	// How many matches were left when Count last looked among those that wait.
	unsettled int
}

// NewStream returns a scanner to be fed.
func NewStream(p *compiler.Program) *Scanner { return &Scanner{machine: newMachine(p)} }

// NewSearch returns a scanner for whole texts.
func NewSearch(p *compiler.Program) *Scanner {
	return &Scanner{machine: newMachine(p), scratch: new(classes.Scratch), events: newEvents(p)}
}

// Reset starts a text.
func (s *Scanner) Reset() {
	s.forget()
	s.held.reset()
	s.Final, s.runs, s.at, s.end, s.position, s.cell = false, s.runs[:0], 0, 0, 0, classes.Nothing
	s.unsettled = 0
	if s.events != nil {
		s.events.reset()
	}
}

// Feed classifies a chunk, whole or not at all, and returns the position after it.
func (s *Scanner) Feed(chunk *text.Reader, meter *pace.Meter) (uint64, error) {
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
			return n, err
		}
	}
}

// Emit is Read for the matches that have been found already.
func (s *Scanner) Emit(out []rle.Match) int { return s.held.emit(out) }

// MostWaiting bounds the matches that a stream's input may settle.
func (s *Scanner) MostWaiting() float64 {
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

// Peek shows what a drained stream would hand over if it were finished.
func (s *Scanner) Peek(visit func(rle.Match) error) error {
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
func (s *Scanner) Clone() *Scanner {
	c := NewStream(s.Program)
	c.restore(s.state())
	c.Final, c.runs, c.end = s.Final, slices.Clone(s.runs[s.at:]), s.end
	return c
}
