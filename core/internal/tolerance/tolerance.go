// Package tolerance works out the bounds around a length exactly, to nine decimal places.
package tolerance

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/rlematch/rlematch/core/internal/rle"
)

const billion = 1_000_000_000

// Decimal is a number with nine decimal places. Floating point would not do: there 10% of 100 can round up to 11.
type Decimal struct{ whole, billionths uint64 }

// Whole returns a whole number.
func Whole(n uint64) Decimal { return Decimal{whole: n} }

// DecimalOf rounds a number from 0 to 2^53.
func DecimalOf(x float64) Decimal {
	whole, fraction := math.Modf(x)
	return Decimal{uint64(whole), uint64(math.Round(fraction * billion))}
}

// ShareOf checks a tolerance, and converts it to billionths.
func ShareOf(tolerance float64) (billionths uint64, err error) {
	if !(tolerance >= 0 && tolerance <= billion) {
		return 0, fmt.Errorf("%w: tolerance %v is not from 0 to 10^9", rle.ErrInvalidArgument, tolerance)
	}
	return uint64(math.Round(tolerance * billion)), nil
}

// Around returns the bounds length ± (length × share + slack), rounded outwards. share is in billionths.
func Around(symbol uint64, length Decimal, share uint64, slack Decimal) rle.RangeRun {
	const one = billion * billion // the unit of fractions here
	r := rle.RangeRun{Symbol: symbol, Min: 1, Max: rle.Unbounded}
	high, low := bits.Mul64(length.whole, share)
	if high >= billion/2 {
		return r
	}
	margin, billionths := bits.Div64(high, low, billion)
	high, low = bits.Mul64(length.billionths, share)
	more, fraction := bits.Div64(high, low, one)
	margin, fraction = margin+more+slack.whole, fraction+(billionths+slack.billionths)*billion
	own := length.billionths * billion
	// below is one more than the distance down to the minimum, so that no term is negative.
	if below := margin + (fraction+2*one-own-1)/one; below <= length.whole {
		r.Min = length.whole + 1 - below
	}
	if above := margin + (fraction+own+one-1)/one; above < rle.MaxLength-length.whole {
		r.Max = max(length.whole+above, 1)
	}
	return r
}
