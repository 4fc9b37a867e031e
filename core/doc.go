// Package core finds many patterns at once in run-length encoded data, without
// decoding it. Its cost follows the runs and the matches, whatever their lengths.
//
// [Compile], or a [Builder], turns patterns into a [Dictionary]. The dictionary
// searches a whole [Text], or makes a [Stream] that takes the text in chunks.
//
// # Meaning
//
// Runs need not be maximal: zero lengths, and neighbours with one symbol, mean
// what they decode to.
//
// A literal pattern matches wherever its decoded string occurs in the decoded
// text. So its first and last runs may lie inside longer runs, and a pattern of
// one run occurs many times in one run.
//
// A range pattern matches consecutive whole maximal runs whose lengths lie
// within its bounds, and the match spans those runs.
//
// A rule is a regular expression over durations, such as
// "[>=2] (.{,30} [>=2])* lasting {200,}". See [Builder.AddRule].
//
// The [Kind] says which matches are reported. They and their order never depend
// on chunking, threads or the processor.
//
// # Concurrency
//
// A Dictionary is immutable and may be shared. A Builder, Cursor, Stream or
// Replacer serves one goroutine at a time.
package core

import "github.com/rlematch/rlematch/core/internal/rle"

// Version is the version of the library.
const Version = "0.3.0"

// Run is Length copies of Symbol.
//
//	struct {
//		Symbol, Length uint64
//	}
type Run = rle.Run

// RangeRun is one step of a range pattern. It accepts a whole maximal run.
//
//	struct {
//		Symbol   uint64
//		Min, Max uint64 // of the run's length; Max may be Unbounded
//		Any      bool   // whether any symbol will do
//	}
type RangeRun = rle.RangeRun

// Match says that a pattern occupies the decoded positions from Start up to but excluding End.
//
//	struct {
//		Pattern    int // its index, counted in order of adding
//		Start, End uint64
//	}
type Match = rle.Match

// Unbounded, as the Max of a [RangeRun], allows any length.
const Unbounded = rle.Unbounded

// Limits. What is past one is refused before memory is allocated for it.
const (
	// MaxLength is the most symbols that a text or a pattern may decode to.
	MaxLength = rle.MaxLength
	// MaxPatterns is the most patterns in a dictionary.
	MaxPatterns = 1 << 27
	// MaxPatternRuns is the most maximal runs in all patterns of a dictionary.
	MaxPatternRuns = 1 << 28
	// MaxThreads is the most threads that a search may be given.
	MaxThreads = 1024

	// DefaultMemoryLimit is the default of [WithMemoryLimit].
	DefaultMemoryLimit = 8 << 30
	// DefaultMaxMatches is the default of [WithMaxMatches]: 1.5 GiB of matches.
	DefaultMaxMatches = 1 << 26
)
