package syntax

import (
	"math/big"
	"time"
)

const day = 24 * time.Hour

var units = map[string]time.Duration{
	"ns": time.Nanosecond, "us": time.Microsecond, "ms": time.Millisecond, "s": time.Second,
	"min": time.Minute, "m": time.Minute, "h": time.Hour, "d": day, "D": day, "W": 7 * day,
}

// ParseDuration reads an amount of time as a rule's bounds have it, and returns its nanoseconds.
func ParseDuration(source string) (nanoseconds *big.Rat, fault *Error) {
	defer catch(&fault)
	s := scanner{source: source}
	a := s.amount()
	if !a.Timed {
		s.unexpected("a unit: ns, us, ms, s, min, h, d or W")
	}
	if s.peek() != atEnd {
		s.unexpected("nothing after the unit")
	}
	return a.Value, nil
}

// amount reads a number, a unit, or both: 5, 30s, .5h, 1/44100s or ms.
func (s *scanner) amount() *Amount {
	s.peek()
	a := &Amount{At: s.at, Value: big.NewRat(1, 1)}
	if _, isUnit := units[s.word(s.at)]; !isUnit {
		a.Value = s.fraction()
	}
	if a.Value.Sign() < 0 {
		s.fail(a.At, "an amount cannot be negative")
	}
	if beginsName(s.peek()) {
		at := s.at
		name := s.name()
		unit, known := units[name]
		if !known {
			s.fail(at, "there is no unit %.20q; there are ns, us, ms, s, min, h, d and W", name)
		}
		a.Value.Mul(a.Value, big.NewRat(int64(unit), 1))
		a.Timed = true
	}
	return a
}

func (s *scanner) fraction() *big.Rat {
	if s.peek() != '.' || s.digits(s.at+1) == s.at+1 {
		s.insistOnNumber()
	}
	value := s.decimal()
	if s.take("/") {
		at, divisor := s.at, s.number()
		if divisor.Sign() == 0 {
			s.fail(at, "an amount cannot be divided by 0")
		}
		value.Quo(value, divisor)
	}
	return value
}
