package core

import (
	"context"
	"fmt"
	"math"
	"math/bits"
)

// Widen turns a literal into a range pattern whose runs may be shorter or
// longer by a share of their length: 0.25 allows ±25%. Bounds are rounded
// outwards, and no minimum is below 1. The tolerance counts to nine decimal
// places, and may be from 0 to 10^9.
func Widen(literal []Run, tolerance float64) ([]RangeRun, error) {
	share, err := shareOf(tolerance)
	if err != nil {
		return nil, err
	}
	runs, err := FromRuns(literal).Runs(context.Background())
	if err != nil {
		return nil, err
	}
	widened := make([]RangeRun, len(runs))
	for i, run := range runs {
		widened[i] = around(run.Symbol, decimal{whole: run.Length}, share, decimal{})
	}
	return widened, nil
}

// Around is [Widen] for one run whose nominal length need not be whole, and
// which may be off by slack as well as by the tolerance. Both count to nine
// decimal places, and may be from 0 to 2^53.
func Around(symbol uint64, length, tolerance, slack float64) (RangeRun, error) {
	share, err := shareOf(tolerance)
	switch {
	case err != nil:
		return RangeRun{}, err
	case !(length >= 0 && length <= 1<<53):
		return RangeRun{}, fmt.Errorf("%w: length %v is not from 0 to 2^53", ErrInvalidArgument, length)
	case !(slack >= 0 && slack <= 1<<53):
		return RangeRun{}, fmt.Errorf("%w: slack %v is not from 0 to 2^53", ErrInvalidArgument, slack)
	}
	return around(symbol, decimalOf(length), share, decimalOf(slack)), nil
}

const billion = 1_000_000_000

// decimal is exact where floating point is not, in which 10% of 100 rounds up to 11.
type decimal struct{ whole, billionths uint64 }

func decimalOf(x float64) decimal {
	whole, fraction := math.Modf(x)
	return decimal{uint64(whole), uint64(math.Round(fraction * billion))}
}

func shareOf(tolerance float64) (billionths uint64, err error) {
	if !(tolerance >= 0 && tolerance <= billion) {
		return 0, fmt.Errorf("%w: tolerance %v is not from 0 to 10^9", ErrInvalidArgument, tolerance)
	}
	return uint64(math.Round(tolerance * billion)), nil
}

func around(symbol uint64, length decimal, share uint64, slack decimal) RangeRun {
	const one = billion * billion // the unit of fractions here
	r := RangeRun{Symbol: symbol, Min: 1, Max: Unbounded}
	high, low := bits.Mul64(length.whole, share)
	if high >= billion/2 {
		return r
	}
	margin, billionths := bits.Div64(high, low, billion)
	high, low = bits.Mul64(length.billionths, share)
	more, fraction := bits.Div64(high, low, one)
	margin, fraction = margin+more+slack.whole, fraction+(billionths+slack.billionths)*billion
	own := length.billionths * billion
	// Rounding outwards, with one added below so that nothing is negative.
	if below := margin + (fraction+2*one-own-1)/one; below <= length.whole {
		r.Min = length.whole + 1 - below
	}
	if above := margin + (fraction+own+one-1)/one; above < MaxLength-length.whole {
		r.Max = max(length.whole+above, 1)
	}
	return r
}
