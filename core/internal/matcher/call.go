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
	Output     func([]rle.Run) error // takes replaced text, if not nil
	Total      func(uint64) error    // is told the size of a flood, if not nil
}

// Results are a flood once they outnumber the elements of the text by this much.
const floodMargin = 1 << 16

// CountingFloods returns a visit that, before it lets a flood through, has count
// work out the number of all results and tells that to the call's Total. So a caller
// can refuse them, or make room, before they are gathered. count may stop at its limit.
func CountingFloods[T any](c *Call, elements int, visit func([]T) error, count func(limit uint64) (uint64, error)) func([]T) error {
	left := elements + floodMargin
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

// CountAhead tells the call's Total what count returns.
func (c *Call) CountAhead(count func(limit uint64) (uint64, error)) error {
	total, err := count(uint64(c.MaxMatches) + 1)
	if err != nil || c.Total == nil {
		return err
	}
	return c.Total(total)
}
