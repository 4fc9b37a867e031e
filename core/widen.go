package core

import (
	"context"
	"fmt"

	exact "github.com/rlematch/rlematch/core/internal/tolerance"
)

// Widen turns a literal into a range pattern whose runs may be shorter or
// longer by a share of their length: 0.25 allows ±25%. Bounds are rounded
// outwards, and no minimum is below 1. The tolerance counts to nine decimal
// places, and may be from 0 to 10^9.
func Widen(literal []Run, tolerance float64) ([]RangeRun, error) {
	share, err := exact.ShareOf(tolerance)
	if err != nil {
		return nil, err
	}
	runs, err := FromRuns(literal).Runs(context.Background())
	if err != nil {
		return nil, err
	}
	widened := make([]RangeRun, len(runs))
	for i, run := range runs {
		widened[i] = exact.Around(run.Symbol, exact.Whole(run.Length), share, exact.Whole(0))
	}
	return widened, nil
}

// Around is [Widen] for one run whose nominal length need not be whole, and
// which may be off by slack as well as by the tolerance. Both count to nine
// decimal places, and may be from 0 to 2^53.
func Around(symbol uint64, length, tolerance, slack float64) (RangeRun, error) {
	share, err := exact.ShareOf(tolerance)
	switch {
	case err != nil:
		return RangeRun{}, err
	case !(length >= 0 && length <= 1<<53):
		return RangeRun{}, fmt.Errorf("%w: length %v is not from 0 to 2^53", ErrInvalidArgument, length)
	case !(slack >= 0 && slack <= 1<<53):
		return RangeRun{}, fmt.Errorf("%w: slack %v is not from 0 to 2^53", ErrInvalidArgument, slack)
	}
	return exact.Around(symbol, exact.DecimalOf(length), share, exact.DecimalOf(slack)), nil
}
