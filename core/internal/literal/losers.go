package literal

import (
	"github.com/rlematch/rlematch/core/internal/order"
	"github.com/rlematch/rlematch/core/internal/pace"
)

// Losers marks, by rank, the patterns that can never be selected: all but the
// first of equal ones, and those that lose to one of their own prefixes.
func (s *Set) Losers(losesToPrefix func(index, prefix uint32) bool, meter *pace.Meter) []bool {
	lost := make([]bool, s.Len())
	// The winners that are prefixes of the pattern at hand. Each beats those before it.
	var prefixes []uint32
	for _, rank := range order.Sort(&s.Strings, meter) {
		meter.Step(len(s.At(rank)))
		record, top := &s.Records[rank], len(prefixes)-1
		for top >= 0 && !s.Begins(rank, prefixes[top]) {
			top--
		}
		if prefixes = prefixes[:top+1]; top >= 0 {
			prefix := &s.Records[prefixes[top]]
			lost[rank] = prefix.Length == record.Length || losesToPrefix(record.Index, prefix.Index)
		}
		if !lost[rank] {
			prefixes = append(prefixes, rank)
		}
	}
	return lost
}
