package envelope

import (
	"math/bits"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/rle"
	"github.com/rlematch/rlematch/core/internal/text"
)

// This file serves Options.FirstWillDo. A grid's slot is read only up to its first hit, and a tree's node is skipped
// once a pattern less than all below it has matched.

const (
	// A hit costs its runs to list, or hitWork if that is more. Spending floodWork on each run of text costs about
	// as much as the calls of Next that it saves. Past that, only first hits are sought for floodLasts runs.
	hitWork, floodWork, floodLasts = 16, 48, 1 << 14
	// The calls of Next that follow one Scan compare about so many runs at worst.
	maxNextWork = 1 << 27
)

// limitRunsForNext shortens a scan for first hits. That may be cheap while each Next compares nearly all patterns,
// and the caller can check for cancellation only once it has dealt with all the scan's runs.
func (k *blockScan) limitRunsForNext() {
	k.to = min(k.to, k.from+1+maxNextWork/len(k.patterns.Letters))
}

// ListedAll reports whether the last Scan listed all the hits of its runs, and not only the first of each.
func (s *Lister) ListedAll() bool { return s.listedAll }

// Next returns the least pattern from least on that ends in a run, if there is one, and the work done. The run must
// be among those last scanned.
func (s *Lister) Next(w *text.Window, run int, least uint32) (pattern uint32, ok bool, work int) {
	k := blockScan{Lister: s, window: w, hits: s.nextHits[:0], from: run, to: run + 1, onlyFirst: true, least: least}
	k.run()
	if len(k.hits) == 0 {
		return 0, false, k.work
	}
	return uint32(k.hits[0]), true, k.work
}

// firstHit is the least pattern that is known to match at a place, if onlyFirst is set; or else noPattern.
func (k *blockScan) firstHit(at uint32) uint32 {
	i := uint(int(at)+k.shift-k.from) % text.Block
	return k.firsts[i] | (uint32(k.matched[i/64]>>(i%64)&1) - 1)
}

func (k *blockScan) listFirsts() {
	for word, set := range &k.matched {
		for ; set != 0; set &= set - 1 {
			if i := 64*word + bits.TrailingZeros64(set); k.from+i < k.to {
				k.hits = append(k.hits, rle.NewHit(k.from+i, k.firsts[i]))
			}
		}
	}
	clear(k.matched[:])
}

// tryAsFirst compares a candidate if it would be its run's first hit, and reports whether the run now has a hit
// that is as good.
func (k *blockScan) tryAsFirst(task kernel.Task) bool {
	run, pattern := int(task.At)+k.shift, task.Target-isPattern
	if pattern > k.firstHit(task.At) {
		return true
	}
	if pattern < k.least || !k.endsIn(run, pattern) {
		return false
	}
	k.setFirst(run, pattern)
	return true
}

func (k *blockScan) setFirst(run int, pattern uint32) {
	i := run - k.from
	k.matched[i/64], k.firsts[i] = k.matched[i/64]|1<<(i%64), pattern
}

// keepOnlyFirsts turns a scan for all hits into one for the first of each run.
func (k *blockScan) keepOnlyFirsts() {
	for _, hit := range k.hits {
		if run, pattern := int(hit>>32), uint32(hit); pattern < k.firstHit(uint32(run-k.shift)) {
			k.setFirst(run, pattern)
		}
	}
	k.hits, k.onlyFirst, k.floodRuns = k.hits[:0], true, floodLasts
	k.limitRunsForNext()
}
