package matcher

import (
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// Call holds the options of one public call.
type Call struct {
	Threads    int
	MaxMatches int
	Meter      pace.Meter
	Output     func([]rle.Run) error // receives the text of a replacement as it is made; may be nil
	Total      func(uint64) error    // receives the number of results when they are counted ahead; may be nil
	// Allocator provides the memory for gathered matches; may be nil.
	Allocator func(matches []rle.Match, capacity int) ([]rle.Match, error)
}

// MostUncounted is how many results a text of so many elements may have before they are counted ahead.
func MostUncounted(elements int) int { return elements + 1<<16 }

// CountAheadIfMany wraps visit. The first time that the results far outnumber the text's elements, it calls
// CountAhead before it passes them on. So a caller can refuse them, or make room for them, before they fill its
// memory.
func CountAheadIfMany[T any](c *Call, elements int, visit func([]T) error, count func(limit uint64) (uint64, error)) func([]T) error {
	left := MostUncounted(elements)
	return func(batch []T) error {
		if left >= 0 {
			if left -= len(batch); left < 0 {
				if err := c.CountAhead(count); err != nil {
					return err
				}
			}
		}
		return visit(batch)
	}
}

// CountAhead has count work out the number of all results, and passes that to the call's Total. count may stop at
// its limit, which is one more than the call allows.
func (c *Call) CountAhead(count func(limit uint64) (uint64, error)) error {
	total, err := count(uint64(c.MaxMatches) + 1)
	if err != nil || c.Total == nil {
		return err
	}
	return c.Total(total)
}
