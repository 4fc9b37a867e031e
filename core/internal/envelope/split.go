package envelope

import "github.com/rlematch/rlematch/core/internal/kernel"

// A split is chosen from this many of the patterns.
const sampleSize = 24

// cut divides patterns into three by their side in one dimension: those whose middle is at most a threshold, those
// whose middle is above it, and those that accept anything.
type cut struct{ dimension, threshold int }

func (c cut) part(b box) int {
	switch s := b.at(c.dimension); {
	case s == anything:
		return 2
	case s.middle() > c.threshold:
		return 1
	}
	return 0
}

// split reorders two or more patterns, and appends two or three parts of them.
func (b *boxes) split(parts [][]uint32, patterns []uint32) [][]uint32 {
	b.meter.Step(len(patterns))
	c := b.bestCut(patterns)
	low, high := 0, len(patterns)
	for at := 0; at < high; {
		switch c.part(b.of(patterns[at])) {
		case 0:
			patterns[at], patterns[low] = patterns[low], patterns[at]
			at, low = at+1, low+1
		case 1:
			at++
		default:
			high--
			patterns[at], patterns[high] = patterns[high], patterns[at]
		}
	}
	for _, part := range [][]uint32{patterns[:low], patterns[low:high], patterns[high:]} {
		// A part that has nearly all the patterns is halved, which keeps the depth logarithmic.
		if len(part) >= len(patterns)-len(patterns)/kernel.Lanes {
			parts, part = append(parts, part[:len(part)/2]), part[len(part)/2:]
		}
		if len(part) > 0 {
			parts = append(parts, part)
		}
	}
	return parts
}

// bestCut is the cut after which a place of the text is likely to reach the fewest patterns.
func (b *boxes) bestCut(patterns []uint32) cut {
	var room [sampleSize]box
	sample, dimensions := room[:min(len(patterns), sampleSize)], 0
	for i := range sample {
		sample[i] = b.of(patterns[int64(i)*int64(len(patterns))/int64(len(sample))])
		dimensions = max(dimensions, len(sample[i]))
	}
	best, least := cut{}, float32(2*len(sample))
	for dimension := range dimensions {
		var bounded [sampleSize]side
		n, sum, differ := 0, 0, false
		for _, box := range sample {
			if s := box.at(dimension); s != anything {
				bounded[n] = s
				n, sum, differ = n+1, sum+s.middle(), differ || s != bounded[0]
			}
		}
		b.meter.Step(4)
		if n == 0 || n == len(sample) && !differ {
			continue
		}
		c := cut{dimension, sum / n}
		expectedReached := b.expectedReached(c, bounded[:n], len(sample)-n)
		if b.fromStart {
			// A pattern that has only begun can be tested only on its first runs, so prefer those.
			expectedReached *= 1 + float32(min(dimension/b.planes, 8))/16
		}
		if expectedReached < least {
			best, least = c, expectedReached
		}
	}
	return best
}

// expectedReached is how many of the patterns a place of the text is likely to reach after a cut, given that it
// lies within their envelope.
func (b *boxes) expectedReached(c cut, bounded []side, unbounded int) float32 {
	empty := side{kernel.Codes - 1, 0}
	envelopes, counts := [2]side{empty, empty}, [2]float32{}
	for _, s := range bounded {
		part := (c.threshold - s.middle()) >> 16 & 1
		envelopes[part] = envelopes[part].around(s)
		counts[part]++
	}
	plane, whole := c.dimension%b.planes, envelopes[0].around(envelopes[1])
	if unbounded > 0 {
		whole = anything
	}
	return float32(unbounded) + (counts[0]*b.chance(plane, envelopes[0])+counts[1]*b.chance(plane, envelopes[1]))/b.chance(plane, whole)
}
