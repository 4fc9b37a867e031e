package sieve

import (
	"cmp"
	"math"
	"slices"

	"github.com/rlematch/rlematch/core/internal/kernel"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
)

const (
	maxRows = 4096
	// The tables may take tableBytesPerRun for each run of the patterns, and
	// never need do with less than leastTableBytes.
	tableBytesPerRun = 48
	leastTableBytes  = 4 << 20
)

// New builds an engine that reports pattern i as ranks[i]. The ranks ascend.
// It keeps the patterns if it needs them.
func New(patterns Patterns, ranks []uint32, meter *pace.Meter) *Engine {
	e := &Engine{ranks: ranks, depth: shallow, words: (len(ranks) + 63) / 64}
	longest := 0
	for i := range uint32(len(ranks)) {
		longest = max(longest, len(patterns.At(i)))
	}
	if longest > shallow {
		e.depth = deep
	}
	e.levels = min(longest, deep)
	rowBytes := 8 * e.words * e.levels
	e.rows = newClassifier(patterns.Runs, min(max(tableBytesPerRun*len(patterns.Runs), leastTableBytes)/rowBytes, maxRows), meter)
	if e.exact = e.rows.exact && longest <= deep; !e.exact {
		e.patterns = patterns
	}

	order := radix.Identity(len(ranks))
	if len(ranks) > VectorPatterns {
		e.cluster(&patterns, order, meter)
	}
	sets := e.fillSets(&patterns, order, meter)
	if len(ranks) > VectorPatterns {
		e.sets, e.patternAt, e.perBit = sets, order, (e.words+VectorPatterns-1)/VectorPatterns
	} else if e.exact {
		e.members = new(kernel.Ranks)
		copy(e.members[:], ranks)
	}
	e.fillVectors(sets, meter)
	return e
}

// cluster puts alike patterns side by side, so that summaries are sparse: by
// their symbols from the end, then by their rows.
func (e *Engine) cluster(patterns *Patterns, order []uint32, meter *pace.Meter) {
	keys := make([][2 * deep]uint16, len(order))
	for i := range keys {
		meter.Step(deep)
		runs := patterns.At(uint32(i))
		for level := range min(len(runs), deep) {
			run, slot := runs[len(runs)-1-level], uint16(0)
			if !run.Any {
				slot = e.rows.slotFor(run.Symbol)
			}
			keys[i][level], keys[i][deep+level] = 1+slot, uint16(e.rows.search(slot, run.Min))
		}
	}
	slices.SortFunc(order, func(a, b uint32) int {
		meter.Step(1)
		return cmp.Or(slices.Compare(keys[a][:], keys[b][:]), cmp.Compare(a, b))
	})
}

// fillSets flips each pattern's bit where its rows begin and after they end,
// then carries the flips down, so that wide bounds cost no more than narrow.
func (e *Engine) fillSets(patterns *Patterns, order []uint32, meter *pace.Meter) []uint64 {
	rows, stride := len(e.rows.Longest), e.levels*e.words
	sets := make([]uint64, (rows+1)*stride)
	for bit, pattern := range order {
		runs := patterns.At(pattern)
		for level := range e.levels {
			flip := func(row uint32) { sets[int(row)*stride+level*e.words+bit/64] ^= 1 << (bit % 64) }
			if level >= len(runs) {
				flip(noRun)
				continue
			}
			run, first, slots := runs[len(runs)-1-level], uint16(0), uint16(len(e.rows.Scales))
			if !run.Any {
				first, slots = e.rows.slotFor(run.Symbol), 1
			}
			meter.Step(4 * int(slots))
			for slot := first; slot < first+slots; slot++ {
				flip(e.rows.search(slot, run.Min))
				flip(e.rows.search(slot, run.Max) + 1)
			}
		}
	}
	for row := 1; row < rows; row++ {
		meter.Step(stride)
		for i := row * stride; i < (row+1)*stride; i++ {
			sets[i] ^= sets[i-stride]
		}
	}
	return sets[:rows*stride]
}

// fillVectors copies or summarizes the sets.
func (e *Engine) fillVectors(sets []uint64, meter *pace.Meter) {
	e.vectors = make([]kernel.Bits, len(e.rows.Longest)*e.depth)
	for i := range e.vectors {
		meter.Step(e.words)
		row, level, vector := i/e.depth, i%e.depth, &e.vectors[i]
		if level >= e.levels {
			*vector = kernel.Bits{math.MaxUint64, math.MaxUint64, math.MaxUint64, math.MaxUint64}
			continue
		}
		set := sets[(row*e.levels+level)*e.words:][:e.words]
		if e.sets == nil {
			copy(vector[:], set)
			continue
		}
		for word, members := range set {
			bit := word / e.perBit
			vector[bit/64] |= uint64(rle.Bit(members != 0)) << (bit % 64)
		}
	}
}
