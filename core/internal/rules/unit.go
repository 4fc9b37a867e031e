package rules

import (
	"fmt"
	"math/big"
	"time"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// Unit says that so many symbols last so many nanoseconds. The zero value is no unit.
type Unit struct{ nanoseconds, symbols uint64 }

// NewUnit returns a unit in lowest terms, so that equal ones are ==.
func NewUnit(span time.Duration, symbols uint64) (Unit, error) {
	if span <= 0 || symbols == 0 {
		return Unit{}, fmt.Errorf("%w: a unit of %v for %d symbols; both must be positive", rle.ErrInvalidArgument, span, symbols)
	}
	lowest := Unit{uint64(span), symbols}.ratio()
	return Unit{lowest.Num().Uint64(), lowest.Denom().Uint64()}, nil
}

func (u Unit) ratio() *big.Rat {
	if u.symbols == 0 {
		return nil
	}
	return new(big.Rat).SetFrac(new(big.Int).SetUint64(u.nanoseconds), new(big.Int).SetUint64(u.symbols))
}

func (u Unit) String() string {
	if u.symbols == 1 {
		return time.Duration(u.nanoseconds).String()
	}
	return fmt.Sprintf("%v/%d", time.Duration(u.nanoseconds), u.symbols)
}
