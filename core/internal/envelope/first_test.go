package envelope

import (
	"context"
	"slices"
	"testing"

	"github.com/rlematch/rlematch/core/internal/bounded"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

func TestAScanForFirstHitsLeavesBoundedWorkToNext(t *testing.T) {
	// A whole block would leave twice the bound.
	const runs = 128
	const patterns = 2 * maxNextWork / text.Block / runs
	var b bounded.Builder
	for i := range uint64(patterns) {
		b.Add(slices.Repeat([]rle.RangeRun{{Any: true, Min: 1, Max: 1 + i}}, runs))
	}
	lister := New(&b.Patterns, Options{FirstWillDo: true}, &pace.Meter{Context: context.Background()}).NewLister()
	lister.Reset()
	w := text.Window{N: 4 * text.Block}
	w.Symbols, w.Lengths = slices.Repeat([]uint64{0, 1}, w.N/2), slices.Repeat([]uint64{1}, w.N)
	for from := runs; from < w.N; {
		hits, reached, _ := lister.Scan(nil, &w, from, min(from+text.Block, w.N), 1<<16)
		if lister.ListedAll() || len(hits) != reached-from || (len(hits)-1)*patterns*runs > maxNextWork {
			t.Fatalf("%d hits in the runs from %d to %d", len(hits), from, reached)
		}
		for i, hit := range hits {
			if hit != rle.NewHit(from+i, 0) {
				t.Fatalf("run %d has the hit %#x", from+i, hit)
			}
		}
		from = reached
	}
}
