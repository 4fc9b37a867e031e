package core

import (
	"context"
	"fmt"
	"runtime"
	"slices"

	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/rules"
	"github.com/rlematch/rlematch/core/internal/scan"
	"github.com/rlematch/rlematch/core/internal/text"
)

// Kind says which matches a dictionary reports.
type Kind int

const (
	// Overlapping reports every match, ordered by end, then start, then pattern.
	Overlapping Kind = iota
	// Earliest reports the match with the smallest end, then smallest start,
	// then lowest pattern, and goes on from its end.
	Earliest
	// LeftmostFirst reports the match with the smallest start, then lowest
	// pattern, and goes on from its end.
	LeftmostFirst
	// LeftmostLongest reports the match with the smallest start, then greatest
	// length, then lowest pattern, and goes on from its end.
	LeftmostLongest
)

var kindNames = [...]string{"overlapping", "earliest", "leftmost-first", "leftmost-longest"}

func (k Kind) valid() bool { return k >= 0 && int(k) < len(kindNames) }

// String returns the kind's name, such as "leftmost-first".
func (k Kind) String() string {
	if !k.valid() {
		return fmt.Sprintf("Kind(%d)", int(k))
	}
	return kindNames[k]
}

// Progress is told how much of the work is done. It is called on the goroutine
// that started the work: at most every 50 ms, and once at the end. An error
// stops the work and is returned from it.
type Progress func(done, total uint64) error

// Option changes how a dictionary is compiled.
type Option func(*settings) error

type settings struct {
	scan        scan.Options
	rules       rules.Options
	metadata    []byte
	memoryLimit uint64
	progress    Progress
}

// WithKind sets the kind of match. The default is [Overlapping].
func WithKind(kind Kind) Option {
	return func(s *settings) error {
		if !kind.valid() {
			return fmt.Errorf("%w: there is no kind %d", ErrInvalidArgument, int(kind))
		}
		s.scan.Kind = matcher.Kind(kind)
		return nil
	}
}

// WithDeterministic compiles and searches with no randomness and no hashing.
// The matches are the same and so is the worst case, but ordinary text is
// searched many times more slowly.
func WithDeterministic(deterministic bool) Option {
	return func(s *settings) error {
		s.scan.Deterministic = deterministic
		return nil
	}
}

// WithMetadata attaches bytes that are saved and loaded with the dictionary,
// such as the names of its patterns.
func WithMetadata(metadata []byte) Option {
	return func(s *settings) error {
		s.metadata = slices.Clone(metadata)
		return nil
	}
}

// WithMemoryLimit refuses patterns whose compilation could need more than so
// many bytes. The default is [DefaultMemoryLimit].
func WithMemoryLimit(bytes uint64) Option {
	return func(s *settings) error {
		s.memoryLimit = bytes
		return nil
	}
}

// WithCompileProgress reports on compiling, in runs of the patterns, and on a
// long [Builder.AddMany], in elements of its text.
func WithCompileProgress(progress Progress) Option {
	return func(s *settings) error {
		s.progress = progress
		return nil
	}
}

// SearchOption changes one call. A call ignores the options that it has no use for.
type SearchOption func(*callSettings) error

type callSettings matcher.Call

// beginCall resets a call to the defaults, and applies the options. t is the text that the call reads, or nil.
func beginCall(ctx context.Context, call *matcher.Call, t *text.Text, options []SearchOption) error {
	*call = matcher.Call{}
	call.Threads, call.MaxMatches, call.Meter.Context = 1, DefaultMaxMatches, ctx
	if t != nil {
		if t.Err != nil {
			return t.Err
		}
		call.Meter.Total = uint64(t.Len())
	}
	for _, option := range options {
		if err := option((*callSettings)(call)); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// WithThreads shares a long text, or many texts, among up to n goroutines, or
// one for each processor if n is 0. The default is 1. Each may hold some
// megabytes of matches, so no more than two for each processor are used.
func WithThreads(n int) SearchOption {
	return func(s *callSettings) error {
		if n < 0 || n > MaxThreads {
			return fmt.Errorf("%w: %d threads; give 1 to %d, or 0 for one a processor", ErrInvalidArgument, n, MaxThreads)
		}
		s.Threads = n
		if n == 0 {
			s.Threads = runtime.GOMAXPROCS(0)
		} else if n > 2 {
			s.Threads = min(n, 2*runtime.GOMAXPROCS(0))
		}
		return nil
	}
}

// WithMaxMatches limits the matches that a call may gather in memory, and the
// runs that replacing may return. The default is [DefaultMaxMatches].
func WithMaxMatches(n int) SearchOption {
	return func(s *callSettings) error {
		if n < 0 {
			return fmt.Errorf("%w: a limit of %d matches", ErrInvalidArgument, n)
		}
		s.MaxMatches = n
		return nil
	}
}

// WithOutput makes replacing hand its runs to a function, in batches that are
// valid until that returns, and return none. An error stops the work and is returned.
func WithOutput(output func([]Run) error) SearchOption {
	return func(s *callSettings) error {
		s.Output = output
		return nil
	}
}

// WithTotal helps a caller of Scan, ScanMany or Peek who keeps the matches. One-run literals can have far more
// matches than the text has runs. If that happens, total is told once how many there will be in all, or one more
// than the limit of [WithMaxMatches] if that is less. Replacing tells it the runs of a large output. An error
// stops the work and is returned.
func WithTotal(total func(matches uint64) error) SearchOption {
	return func(s *callSettings) error {
		s.Total = total
		return nil
	}
}

// WithAllocator makes FindAll, FindMany and FindManyFlat keep their matches in memory from grow, such as a reused
// array or memory outside Go's heap. Like C's realloc, grow is given the slice so far, at first nil, and returns one
// with the same contents and at least the capacity. It may be called on any of the search's goroutines, but only
// while no other uses the slice. An error stops the work and is returned.
func WithAllocator(grow func(matches []Match, capacity int) ([]Match, error)) SearchOption {
	return func(s *callSettings) error {
		s.Allocator = grow
		return nil
	}
}

// WithProgress reports on a search, in elements of the text: see [Text.Len].
func WithProgress(progress Progress) SearchOption {
	return func(s *callSettings) error {
		s.Meter.Progress = progress
		return nil
	}
}
