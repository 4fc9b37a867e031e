// Package matcher says what a compiled dictionary can do: search a whole text,
// open a stream, and be saved. Packages scan and rules each implement it, and
// the packages that use it need not know which they have.
package matcher

import (
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/summary"
	"github.com/rlematch/rlematch/core/internal/text"
	"github.com/rlematch/rlematch/core/internal/wire"
)

// Kind says which matches are reported. Saved files hold these numbers.
type Kind uint8

// The kinds, which the public package documents.
const (
	Overlapping Kind = iota
	Earliest
	LeftmostFirst
	LeftmostLongest
)

// Leftmost reports whether the kind prefers the match that starts first.
func (k Kind) Leftmost() bool { return k >= LeftmostFirst }

// Matcher is a compiled list of patterns or rules. It is immutable.
type Matcher interface {
	Facts() Facts
	// NewSearch returns a search that reads the text in place, or why it cannot be searched.
	NewSearch(t *text.Text) (Search, error)
	NewStream() Stream
	// Save writes the patterns or rules. Snapshots name their dictionary by a
	// digest of these bytes, so they must never change.
	Save(w *wire.Writer)
}

// Facts describe a matcher.
type Facts struct {
	Patterns int
	Kind     Kind
	MaxRuns  int // the most runs that one match can touch
	Bytes    int // the memory held
	// The versions of the formats in which it and its streams are saved.
	Format, SnapshotFormat uint32
	// ManyPerRun says that the matches within one run of text grow with its length, as those of "a" do in "aaaa".
	// Reader.DropCountable counts such matches without listing them.
	ManyPerRun bool
}

// Reader hands over matches in the order of reporting. A match is decided once
// no input still to come can precede or change it.
type Reader interface {
	// Read fills out with the next matches. It returns fewer only on an error, or if no more are decided.
	Read(out []rle.Match, meter *pace.Meter) (int, error)
	// DropCountable drops those of the next matches that can be counted without listing them, and returns how
	// many.
	DropCountable() uint64
}

// Search finds the matches of a whole text, which is all in memory. Start must be called before anything is read.
type Search interface {
	Reader
	// Start begins a search of the elements [from, to), as if they were the whole text.
	Start(from, to int)
	// ReadFound is Read, limited to the matches that are known without reading more text.
	ReadFound(out []rle.Match) int
	// Scan hands the remaining matches to visit in batches. It may use buffer to hold them.
	Scan(buffer []rle.Match, visit func([]rle.Match) error, meter *pace.Meter) error
	// Count adds the matches of each pattern to counts.
	Count(counts []uint64, meter *pace.Meter) error
	// Summarize adds the matches to the table's row for a text.
	Summarize(table *summary.Table, text int, meter *pace.Meter) error
	// Any reports whether there is a match, and reads little further than the first.
	Any(meter *pace.Meter) (bool, error)
	// Close lets another call reuse the search's memory.
	Close()
}

// Splitter is a Search that can also take one piece of its text, so that threads can share it.
type Splitter interface {
	Search
	// LeastPiece is the fewest elements for which a piece of their own is worth its set-up.
	LeastPiece() int
	// StartPiece is Start for one piece of a text that is cut into pieces of about size elements. Positions count
	// from the piece's start. It returns false if the text cannot be cut there: the piece before then covers this
	// one too.
	StartPiece(piece, pieces, size int, meter *pace.Meter) (bool, error)
	// NextPieceAt is the position at which the next piece starts. It is known once this piece has been read.
	NextPieceAt() uint64
}

// Grouper is a Search that can also take a group of short texts at once, which spares each its own set-up.
// Text i is the elements from offsets[i] up to offsets[i+1]. Both methods search some of the first
// texts, and return how many. If that is 0, the first text has to be searched by itself.
type Grouper interface {
	Search
	// ScanGroup hands over the matches of each text that has any.
	ScanGroup(offsets []int, visit func(text int, batch []rle.Match) error, meter *pace.Meter) (int, error)
	// SummarizeGroup sets the table's row for each text, from the row first on.
	SummarizeGroup(offsets []int, table *summary.Table, first int, meter *pace.Meter) (int, error)
}

// Stream finds the matches of a text that arrives in chunks.
type Stream interface {
	Reader
	// Feed takes a chunk whole or not at all, and returns the position after it. To save copying the chunk, it may
	// search it at once and add the matches to the queue ahead.
	Feed(chunk *text.Reader, ahead *Queue, meter *pace.Meter) (uint64, error)
	// Finish says that no more will be fed.
	Finish()
	// Skip drops the decided matches.
	Skip(meter *pace.Meter) error
	// Peek shows what Read would hand over after Finish, and changes nothing.
	Peek(visit func([]rle.Match) error, meter *pace.Meter) error
	// MostDecided is a quick upper bound on the matches that Read could hand over now. When it is small, callers
	// need not count them ahead.
	MostDecided() float64
	Reset()
	Clone() Stream
	// Save writes the state in terms of the text and the patterns, so that any engine can restore it.
	Save(w *wire.Writer)
	// Restore reads what Save wrote into a new stream, and returns the position. queued is the last match that was
	// waiting in the saved stream's Queue, or zero if none was.
	Restore(r *wire.Reader, queued rle.Match) uint64
}
