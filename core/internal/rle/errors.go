package rle

import "errors"

// Errors that arise below the public package, which documents them.
var (
	ErrInvalidPattern  = errors.New("invalid pattern")
	ErrInvalidText     = errors.New("invalid text")
	ErrInvalidArgument = errors.New("invalid argument")
	ErrOverflow        = errors.New("decoded length exceeds 2^63-1")
	ErrLimit           = errors.New("limit exceeded")
	ErrTooManyMatches  = errors.New("too many matches")
	ErrFinished        = errors.New("the text has been finished")
	ErrInternal        = errors.New("internal error")
)

// PatternError is an error whose message names one pattern or rule, as "pattern 3", "rule 3" or "replacement 3".
type PatternError struct {
	error
	Pattern int
}

// InPattern marks an error as being about a pattern.
func InPattern(pattern int, err error) error { return &PatternError{err, pattern} }

func (e *PatternError) Unwrap() error { return e.error }
