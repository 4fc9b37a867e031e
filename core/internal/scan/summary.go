package scan

import (
	"errors"
	"math"

	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/single"
)

// These take the place of Read where matches need not be copied out.

// Batches hands over all matches that the input settles: gathered in a buffer, or
// where they lie if they are many. The slices are valid until visit returns.
func (s *Scanner) Batches(buffer []rle.Match, visit func([]rle.Match) error, meter *pace.Meter) error {
	for n, more := 0, true; more; {
		var lent []rle.Match
		var err error
		if s.kind == Overlapping && len(s.stretches) == 0 && s.seen == 0 && len(s.batch)-s.batchAt > len(buffer)/4 {
			lent, s.batchAt, s.last = s.batch[s.batchAt:], len(s.batch), s.batch[len(s.batch)-1]
		} else if n += s.Emit(buffer[n:]); n == len(buffer) {
			err = meter.Spend(n)
		} else if more, err = s.advance(meter); more {
			continue
		}
		for _, matches := range [][]rle.Match{buffer[:n], lent} {
			if len(matches) > 0 {
				if err := visit(matches); err != nil {
					return err
				}
			}
		}
		if n = 0; err != nil {
			return err
		}
	}
	return nil
}

// Spans hands over all non-overlapping matches that the input settles. The
// slices are valid until visit returns.
func (s *Scanner) Spans(visit func([]Span) error, meter *pace.Meter) error {
	for c := &s.chain; ; {
		if spans := c.spans[c.head:c.firm]; len(spans) > 0 {
			c.head = c.firm
			if err := visit(spans); err != nil {
				return err
			}
		}
		if more, err := s.advance(meter); !more {
			return err
		}
	}
}

// Skip drops all matches that the input settles, given the position at which it
// ends. Only those that end just there are spelled out, since they may be barred.
func (s *Scanner) Skip(end uint64, meter *pace.Meter) error {
	if s.kind != Overlapping {
		return s.Spans(func(spans []Span) error {
			span := spans[len(spans)-1]
			s.last = rle.Match{Pattern: span.Pattern, Start: span.End() - span.Length, End: span.End()}
			return nil
		}, meter)
	}
	if s.last.End < end {
		s.last = rle.Match{Start: end - 1, End: end - 1}
		s.cursor.SkipPast(s.last)
		s.selectMatches()
	}
	var dropped [64]rle.Match
	for {
		if n, err := s.Read(dropped[:], meter); n < len(dropped) {
			return err
		}
	}
}

// Total drops the matches that the input settles, and counts them up to a limit,
// or somewhat past it. Those of one-run literals are worked out.
func (s *Scanner) Total(limit uint64, meter *pace.Meter) (total uint64, err error) {
	add := func(n uint64) bool {
		total += min(n, math.MaxUint64-total)
		return total < limit
	}
	if s.kind != Overlapping {
		err = s.Spans(func(spans []Span) error {
			for _, span := range spans {
				if !add(span.Count) {
					return errEnough
				}
			}
			return nil
		}, meter)
		if err == errEnough {
			err = nil
		}
		return total, err
	}
	for dropped := make([]rle.Match, 256); err == nil; err = meter.Spend(len(dropped)) {
		n, err := s.Read(dropped, meter)
		if !add(uint64(n)) || n < len(dropped) || !add(s.cursor.Leap()) {
			return total, err
		}
	}
	return total, err
}

var errEnough = errors.New("counted enough")

// MostWaiting bounds the matches that the input may settle, given its runs and the position at which it ends.
func (s *Scanner) MostWaiting(runs int, end uint64) float64 {
	p := s.program
	most := float64(len(s.batch)-s.batchAt+len(s.chain.spans)-s.chain.head) + float64(runs+s.window.N-s.next)*float64(p.Patterns)
	if p.singles != nil {
		most += float64(end-s.last.End+1) * float64(len(p.singles.Indexes))
	}
	return most
}

// Counter adds up the matches of any number of inputs.
type Counter struct {
	Counts []uint64      // by pattern; whole only after Settle
	tally  *single.Tally // of overlapping one-run literals
}

// NewCounter returns a counter that adds to counts.
func (p *Program) NewCounter(counts []uint64) *Counter {
	c := &Counter{Counts: counts}
	if p.singles != nil && p.Kind == Overlapping {
		c.tally = p.singles.NewTally()
	}
	return c
}

// Settle brings Counts up to date.
func (c *Counter) Settle() {
	if c.tally != nil {
		c.tally.MoveTo(c.Counts)
	}
}

// Count adds the matches of a final input, of the program's kind, to a counter.
// If the scanner was resumed, it was at the end of a run.
func (s *Scanner) Count(counter *Counter, meter *pace.Meter) error {
	counts := counter.Counts
	if s.kind != Overlapping {
		return s.Spans(func(spans []Span) error {
			for _, span := range spans {
				counts[span.Pattern] += span.Count
			}
			return nil
		}, meter)
	}
	for {
		if more, err := s.advance(meter); !more {
			return err
		}
		for _, m := range s.batch[s.batchAt:] {
			counts[m.Pattern]++
		}
		s.batchAt = len(s.batch)
		for _, stretch := range s.stretches {
			if stretch.End > s.last.End {
				counter.tally.Add(stretch)
			}
		}
	}
}

// Any reports whether an overlapping scanner finds a match in a final input.
// It reads no further than the block that has one.
func (s *Scanner) Any(meter *pace.Meter) (bool, error) {
	for {
		if more, err := s.advance(meter); !more {
			return false, err
		}
		if s.batchAt < len(s.batch) || len(s.stretches) > 0 {
			return true, nil
		}
	}
}

// Visit shows all that an overlapping scanner finds in a final input, but for
// the matches of one-run literals.
func (s *Scanner) Visit(visit func(rle.Match), meter *pace.Meter) error {
	for {
		if more, err := s.advance(meter); !more {
			return err
		}
		for _, m := range s.batch {
			visit(m)
		}
		s.batchAt = len(s.batch)
	}
}
