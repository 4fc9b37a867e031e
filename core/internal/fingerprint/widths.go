package fingerprint

import (
	"math"

	"github.com/rlematch/rlematch/core/internal/radix"
)

const (
	sampleSize = 4096
	// The cost of comparing one entry in vain, in passes of a filter over one run.
	wordsCost, lettersCost = 12, 32
	// Each further run in the fingerprints of words adds so much to a pass.
	widthCost = 0.06
	// Where the sample shows no repeat, each further run is taken to make one this much rarer.
	rarerPerRun = 0.25
)

// chooseWidths trades filters against false candidates. A pattern goes to the
// widest class that it fills, and each class costs a pass over the text. How
// often text will repeat a key of some width is guessed from how often the
// patterns themselves do.
func (b *builder) chooseWidths(ranks []uint32) []int {
	var population [maxWidth + 1]float64
	for _, rank := range ranks {
		population[min(len(b.patterns.At(rank))-2, maxWidth)]++
	}
	var widths []int
	var repeats []float64
	for width, n := range population {
		if n == 0 {
			continue
		}
		chance, seen := b.repeatChance(ranks, width)
		if last := len(widths) - 1; last >= 0 {
			chance = min(chance, repeats[last])
			if !seen {
				chance = min(chance, repeats[last]*math.Pow(rarerPerRun, float64(width-widths[last])))
			}
		}
		widths, repeats = append(widths, width), append(repeats, chance)
	}

	entryCost, perWidth := float64(lettersCost), 0.0
	if b.words != nil {
		entryCost, perWidth = wordsCost, widthCost
	}
	// best[i] is the cheapest plan for widths[i:] with at most so many classes.
	type plan struct {
		cost   float64
		widths []int
	}
	best := make([]plan, len(widths)+1)
	for i := range widths {
		best[i].cost = math.Inf(1)
	}
	for range maxClasses {
		for i := range widths {
			members := 0.0
			for next := i + 1; next <= len(widths); next++ {
				members += population[widths[next-1]]
				if cost := 1 + perWidth*float64(widths[i]-4) + entryCost*members*repeats[i] + best[next].cost; cost < best[i].cost {
					best[i] = plan{cost, append([]int{widths[i]}, best[next].widths...)}
				}
			}
		}
	}
	return best[0].widths
}

// repeatChance is the chance that two windows of the patterns have one key.
func (b *builder) repeatChance(ranks []uint32, width int) (chance float64, seen bool) {
	prints := make([]uint64, 0, min(sampleSize, len(b.patterns.Letters)))
	for i := 0; i < len(ranks); i += 1 + len(ranks)/sampleSize {
		start, end := b.patterns.Offsets[ranks[i]], b.patterns.Offsets[ranks[i]+1]
		for taken := 0; int(end-start) >= width+2 && taken <= sampleSize/len(ranks); taken, end = taken+1, end-1 {
			prints = append(prints, uint64(b.key(end, width)))
		}
	}
	new(radix.Sorter).Words(prints)
	equalPairs, equal := 0, 0
	for i := 1; i < len(prints); i++ {
		if equal++; prints[i] != prints[i-1] {
			equal = 0
		}
		equalPairs += equal
	}
	pairs := len(prints) * (len(prints) - 1) / 2
	return (float64(equalPairs) + 0.1) / float64(pairs+1), equalPairs > 0
}
