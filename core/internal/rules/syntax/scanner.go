package syntax

import (
	"encoding/json"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A number's digits and exponent are limited, so that working with it is quick.
const maxDigits, maxExponent = 400, 400

// scanner reads the words of a rule. It fails by a panic that catch turns into an error.
type scanner struct {
	source string
	at     int
}

func (s *scanner) fail(at int, format string, args ...any) {
	panic(&Error{Source: s.source, At: at, Why: fmt.Sprintf(format, args...)})
}

func (s *scanner) exceed(at int, format string, args ...any) {
	panic(&Error{Source: s.source, At: at, Why: fmt.Sprintf(format, args...), IsLimit: true})
}

func catch(fault **Error) {
	switch r := recover().(type) {
	case nil:
	case *Error:
		*fault = r
	default:
		panic(r)
	}
}

const atEnd rune = -1

// peek skips spaces, and a byte order mark, and returns what comes next.
func (s *scanner) peek() rune {
	for s.at < len(s.source) {
		r, size := utf8.DecodeRuneInString(s.source[s.at:])
		if r == utf8.RuneError && size == 1 {
			s.fail(s.at, "the rule is not UTF-8; convert it")
		}
		if !unicode.IsSpace(r) && r != '\uFEFF' {
			return r
		}
		s.at += size
	}
	return atEnd
}

func (s *scanner) take(word string) bool {
	s.peek()
	found := strings.HasPrefix(s.source[s.at:], word)
	if found {
		s.at += len(word)
	}
	return found
}

func (s *scanner) unexpected(wanted string) {
	if r := s.peek(); r != atEnd {
		s.fail(s.at, "expected %s, not %q", wanted, r)
	}
	s.fail(s.at, "expected %s, and there is no more", wanted)
}

func beginsName(r rune) bool { return r == '_' || unicode.IsLetter(r) }

func continuesName(r rune) bool { return beginsName(r) || unicode.IsDigit(r) || unicode.IsMark(r) }

// word returns the letters and digits that stand at a byte.
func (s *scanner) word(at int) string {
	rest := s.source[at:]
	return rest[:len(rest)-len(strings.TrimLeftFunc(rest, continuesName))]
}

func (s *scanner) name() string {
	s.peek()
	name := s.word(s.at)
	s.at += len(name)
	return name
}

func (s *scanner) digits(at int) int {
	for at < len(s.source) && '0' <= s.source[at] && s.source[at] <= '9' {
		at++
	}
	return at
}

// signed returns the end of digits that may have a sign, or at if there are none.
func (s *scanner) signed(at int) int {
	first := at
	if at < len(s.source) && (s.source[at] == '-' || s.source[at] == '+') {
		first++
	}
	if end := s.digits(first); end > first {
		return end
	}
	return at
}

func (s *scanner) atNumber() bool { return s.peek() != atEnd && s.signed(s.at) > s.at }

func (s *scanner) insistOnNumber() {
	if !s.atNumber() {
		s.unexpected("a number, such as 2, -1 or 0.5")
	}
}

func (s *scanner) number() *big.Rat {
	s.insistOnNumber()
	return s.decimal()
}

// decimal reads a number that is known to stand here.
func (s *scanner) decimal() *big.Rat {
	start, end := s.at, s.signed(s.at)
	if strings.HasPrefix(s.source[end:], ".") && s.digits(end+1) > end+1 {
		end = s.digits(end + 1)
	}
	tooLong := end-start > maxDigits
	if end < len(s.source) && s.source[end]|0x20 == 'e' && s.signed(end+1) > end+1 {
		exponent, err := strconv.Atoi(s.source[end+1 : s.signed(end+1)])
		tooLong, end = tooLong || err != nil || exponent > maxExponent || exponent < -maxExponent, s.signed(end+1)
	}
	if tooLong {
		s.exceed(start, "a number has at most %d digits, and an exponent from -%d to %[2]d", maxDigits, maxExponent)
	}
	s.at = end
	number, _ := new(big.Rat).SetString(s.source[start:end]) // its form has been checked
	return number
}

// quoted reads a JSON string.
func (s *scanner) quoted() (label string) {
	start := s.at
	for s.at++; s.at < len(s.source) && s.source[s.at] != '"'; s.at++ {
		if s.source[s.at] == '\\' {
			s.at++
		}
	}
	if s.at >= len(s.source) {
		s.fail(start, `the string is not closed; end it with "`)
	}
	s.at++
	written := s.source[start:s.at]
	if !utf8.ValidString(written) || json.Unmarshal([]byte(written), &label) != nil {
		s.fail(start, `the string is not JSON in UTF-8; write a backslash as \\, and a tab as \t`)
	}
	// JSON's decoder turns half a surrogate pair into U+FFFD, which would be another label.
	meant := strings.Count(written, "\uFFFD") + strings.Count(strings.ToLower(written), `\ufffd`)
	if strings.ContainsRune(label, 0) || strings.Count(label, "\uFFFD") > meant {
		s.fail(start, "a label cannot hold a null character or half a surrogate pair; rename it")
	}
	return label
}
