package core

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/rlematch/rlematch/core/internal/alphabet"
	"github.com/rlematch/rlematch/core/internal/matcher"
	"github.com/rlematch/rlematch/core/internal/order"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
)

// Encode returns the maximal runs of dense data.
func Encode[T Integer](dense []T) []Run {
	runs, _ := FromDense(ColumnOf(dense)).Runs(context.Background()) // a slice cannot be too long
	return runs
}

// Decode expands runs. It returns [ErrLimit], before allocating, if they decode
// to more than limit symbols, and [ErrInvalidText] if T cannot hold a symbol.
func Decode[T Integer](runs []Run, limit int) ([]T, error) {
	length, err := decodedLength[T](runs, limit)
	if err != nil {
		return nil, err
	}
	dense := make([]T, length)
	_, err = DecodeInto(dense, runs)
	return dense, err
}

// DecodeInto is [Decode] into a slice, whose length is the limit. It returns the
// number of symbols written.
func DecodeInto[T Integer](dense []T, runs []Run) (int, error) {
	length, err := decodedLength[T](runs, len(dense))
	if err != nil {
		return 0, err
	}
	for _, run := range runs {
		for i := range dense[:run.Length] {
			dense[i] = T(run.Symbol)
		}
		dense = dense[run.Length:]
	}
	return length, nil
}

func decodedLength[T Integer](runs []Run, limit int) (length int, err error) {
	for i, run := range runs {
		if run.Length > uint64(max(limit, 0)-length) {
			return 0, fmt.Errorf("%w: run %d takes the decoded length past %d", ErrLimit, i, limit)
		}
		if run.Length > 0 && uint64(T(run.Symbol)) != run.Symbol {
			return 0, fmt.Errorf("%w: run %d: symbol %d does not fit %T", ErrInvalidText, i, run.Symbol, T(0))
		}
		length += int(run.Length)
	}
	return length, nil
}

// Compare returns -1, 0 or +1 as the string that a decodes to comes before, is
// equal to, or comes after that of b. It takes time linear in the runs.
func Compare(a, b []Run) int {
	var x, y Run
	for {
		for ; x.Length == 0 && len(a) > 0; a = a[1:] {
			x = a[0]
		}
		for ; y.Length == 0 && len(b) > 0; b = b[1:] {
			y = b[0]
		}
		if x.Length == 0 || y.Length == 0 {
			return cmp.Compare(x.Length, y.Length)
		}
		if x.Symbol != y.Symbol {
			return cmp.Compare(x.Symbol, y.Symbol)
		}
		both := min(x.Length, y.Length)
		x.Length, y.Length = x.Length-both, y.Length-both
	}
}

// Sort puts strings in the order of [Compare], stably, in time linear in their runs.
func Sort(strings [][]Run) error {
	sorted, err := SortedOrder(context.Background(), strings)
	if err != nil {
		return err
	}
	unsorted := slices.Clone(strings)
	for place, i := range sorted {
		strings[place] = unsorted[i]
	}
	return nil
}

// SortedOrder returns the indexes of the strings in the order that [Sort] would
// leave them in. A dictionary's limits on patterns and runs apply.
func SortedOrder(ctx context.Context, strings [][]Run, options ...SearchOption) (indexes []int, err error) {
	total := 0
	for i, runs := range strings {
		n, err := rle.CountMaximal(runs)
		if err != nil {
			return nil, fmt.Errorf("string %d: %w", i, err)
		}
		if total += n; total > MaxPatternRuns || i >= MaxPatterns {
			return nil, fmt.Errorf("%w: at most %d strings and %d runs can be sorted", ErrLimit, MaxPatterns, MaxPatternRuns)
		}
	}
	var call matcher.Call
	if err := beginCall(ctx, &call, nil, options); err != nil {
		return nil, err
	}
	call.Meter.Total = uint64(total)
	defer pace.Catch(&err)
	all := make([]Run, 0, total)
	list := order.Strings{Offsets: make([]uint32, 1, len(strings)+1)}
	for _, runs := range strings {
		all = all[:len(all)+len(rle.AppendAll(all[len(all):], runs))]
		list.Offsets = append(list.Offsets, uint32(len(all)))
	}
	list.Alphabet, list.Letters = alphabet.New(all, &call.Meter)
	for _, i := range order.Sort(&list, &call.Meter) {
		indexes = append(indexes, int(i))
	}
	return indexes, call.Meter.Finish()
}
