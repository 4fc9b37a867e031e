package core

import (
	"errors"

	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/wire"
)

// Errors are wrapped with their cause and place; test for them with [errors.Is].
// Work that is stopped returns the error of its context or progress function.
var (
	// ErrInvalidPattern is for a pattern that is empty or can never match, and for
	// a faulty rule.
	ErrInvalidPattern = rle.ErrInvalidPattern
	// ErrInvalidText is for negative lengths, falling run ends, intervals out of
	// order, columns of different sizes, codes outside their table and bad offsets.
	ErrInvalidText = rle.ErrInvalidText
	// ErrInvalidArgument is for a bad option or other argument.
	ErrInvalidArgument = rle.ErrInvalidArgument
	// ErrOverflow is for a text or pattern longer than MaxLength.
	ErrOverflow = rle.ErrOverflow
	// ErrLimit is for a dictionary, a rule, a decoded text or what rules hold
	// back, past a limit on its size.
	ErrLimit = rle.ErrLimit
	// ErrTooManyMatches is for a result past the limit of WithMaxMatches.
	ErrTooManyMatches = rle.ErrTooManyMatches
	// ErrFinished is for input to a stream or replacer after Finish.
	ErrFinished = rle.ErrFinished
	// ErrInternal is for a fault in this package that a worker goroutine caught.
	ErrInternal = rle.ErrInternal

	// ErrTruncated is for saved data that ends early.
	ErrTruncated = wire.ErrTruncated
	// ErrCorrupt is for saved data that has been altered.
	ErrCorrupt = wire.ErrCorrupt
	// ErrForeign is for data that is not in the format asked for.
	ErrForeign = wire.ErrForeign
	// ErrNewer is for data saved in a later version of the format.
	ErrNewer = wire.ErrNewer
	// ErrWrongDictionary is for a snapshot of another dictionary's stream.
	ErrWrongDictionary = errors.New("the snapshot belongs to another dictionary")
)

// PatternOf returns the index of the pattern or rule that an error is about, if
// it is about one. The message then names it first as "pattern 3" or "rule 3",
// or its replacement as "replacement 3".
func PatternOf(err error) (index int, ok bool) {
	var about *rle.PatternError
	if !errors.As(err, &about) {
		return 0, false
	}
	return about.Pattern, true
}
