package literal

import (
	"github.com/rlematch/rlematch/core/internal/order"
	"github.com/rlematch/rlematch/core/internal/pace"
)

// Unselectable marks, by rank, the patterns that can never be selected: all but the first of equal ones, and those
// that lose to one of their own prefixes.
func (s *Set) Unselectable(losesToPrefix func(index, prefix uint32) bool, meter *pace.Meter) []bool {
	unselectable := make([]bool, s.Len())
	// The selectable patterns that are prefixes of the current one. Each beats those before it.
	var prefixes []uint32
	for _, rank := range order.Sort(&s.Strings, meter) {
		meter.Step(len(s.At(rank)))
		record, top := &s.Records[rank], len(prefixes)-1
		for top >= 0 && !s.HasPrefix(rank, prefixes[top]) {
			top--
		}
		prefixes = prefixes[:top+1]
		if top >= 0 {
			prefix := &s.Records[prefixes[top]]
			unselectable[rank] = prefix.Length == record.Length || losesToPrefix(record.Index, prefix.Index)
		}
		if !unselectable[rank] {
			prefixes = append(prefixes, rank)
		}
	}
	return unselectable
}
