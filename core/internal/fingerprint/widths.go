package fingerprint

import (
	"math"

	"github.com/rlematch/rlematch/core/internal/radix"
)

const (
	sampleSize = 4096
	// The cost of comparing one entry in vain, as words or as letters. The unit is one filter's cost for one run
	// of text.
	wordsCost, lettersCost = 5, 32
	// With words, each run of a filter's width adds this much to its cost.
	widthCost = 0.06
	// Where the sample shows no repeat, each further run is taken to make one this much rarer.
	rarerPerRun = 0.25
)

// chooseWidths trades the number of filters against false candidates. A pattern goes to the widest group for which
// it has enough inner runs, and each group costs a pass over the text. How often the text will repeat a
// fingerprint of some width is guessed from how often the patterns themselves do.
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
	if b.asWords {
		entryCost, perWidth = wordsCost, widthCost
	}

	type plan struct {
		cost   float64
		widths []int
	}
	// best[i] is the cheapest plan for widths[i:]. Each round allows one more group.
	best := make([]plan, len(widths)+1)
	for i := range widths {
		best[i].cost = math.Inf(1)
	}
	for range maxGroups {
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

// repeatChance estimates the chance that two places in the patterns have the same fingerprint of a width. seen
// says whether any two in its sample did.
func (b *builder) repeatChance(ranks []uint32, width int) (chance float64, seen bool) {
	fingerprints := make([]uint64, 0, min(sampleSize, len(b.patterns.Letters)))
	for i := 0; i < len(ranks); i += 1 + len(ranks)/sampleSize {
		start, end := b.patterns.Offsets[ranks[i]], b.patterns.Offsets[ranks[i]+1]
		for taken := 0; int(end-start) >= width+2 && taken <= sampleSize/len(ranks); taken, end = taken+1, end-1 {
			fingerprints = append(fingerprints, uint64(b.key(end, width)))
		}
	}
	new(radix.Sorter).Words(fingerprints)
	equalPairs, equal := 0, 0
	for i := 1; i < len(fingerprints); i++ {
		equal++
		if fingerprints[i] != fingerprints[i-1] {
			equal = 0
		}
		equalPairs += equal
	}
	pairs := len(fingerprints) * (len(fingerprints) - 1) / 2
	return (float64(equalPairs) + 0.1) / float64(pairs+1), equalPairs > 0
}
