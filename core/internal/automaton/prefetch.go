package automaton

import "github.com/rlematch/rlematch/core/internal/alphabet"

const (
	// Batch is the most runs that Prefetch takes.
	Batch = 128
	// Prefetch follows so many edges from each run. Few walks get deeper, and the cost for a run must stay
	// constant.
	prefetchDepth = 6
	// Up to these, most steps hit the cache, and walking twice costs more than it saves.
	cachedGroups, cachedSymbols = 1 << 22, 1 << 16
)

// OutgrowsCache reports whether steps are likely to wait for memory, so that Prefetch pays.
func (a *Automaton) OutgrowsCache() bool {
	return len(a.groups) > cachedGroups || len(a.rootGroups) > cachedSymbols
}

// Prefetch brings into the cache what stepping over the runs will read. Each Step must wait for the one before.
// But separate walks from the root, one starting at each run, reach the same groups, and their cache misses can
// overlap. The result means nothing; it keeps the loads from being optimized away.
//
//go:noinline
func (a *Automaton) Prefetch(runs []alphabet.ReducedRun) (sink uint32) {
	type walk struct{ group, next, lo, hi uint32 }
	var space [Batch]walk
	walks := space[:0]
	for i, run := range runs {
		if run.Letter != 0 {
			walks = append(walks, walk{group: a.rootGroups[run.Symbol], next: uint32(i + 1)})
		}
	}
	for range prefetchDepth {
		going := walks[:0]
		for _, w := range walks {
			if w.group != root && int(w.next) < len(runs) {
				going = append(going, walk{w.group, w.next, a.groups[w.group].firstChild, a.groups[w.group+1].firstChild})
			}
		}
		for _, w := range going {
			sink += a.edges.Touch(w.lo, w.hi, runs[w.next].Letter)
		}
		walks = going[:0]
		for _, w := range going {
			if child, ok := a.edges.Find(w.lo, w.hi, runs[w.next].Letter); ok && runs[w.next].Exact {
				walks = append(walks, walk{group: child, next: w.next + 1})
			}
		}
	}
	return sink
}
