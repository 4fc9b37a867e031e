package envelope

import (
	"math/rand/v2"
	"sort"
)

// point is a made-up place of the text, by which grids are judged. Most are places at which a pattern matches, since
// those cost the most.
type point struct {
	pattern uint32 // the one that it was made from, which does not count; or noPattern
	codes   []byte // by dimension
}

func (b *boxes) makePoints(dimensions int) []point {
	random, patterns := rand.New(rand.NewPCG(1, 3)), len(b.rarest)
	points := make([]point, min(32+patterns/4, 256))
	for i := range points {
		pattern := uint32(random.IntN(patterns))
		codes := b.appendDrawn(nil, b.of(pattern), dimensions, random)
		// Before that match come others. Each ends with a run like the last so far, if one is soon found, since
		// symbols seldom follow each other at random.
		for len(codes) < dimensions {
			last, next := codes[len(codes)-b.planes:][:b.symbolPlanes], box(nil)
			for range 32 {
				if next = b.of(uint32(random.IntN(patterns))); next.contains(last) && len(next) > b.planes {
					next = next[b.planes:]
					break
				}
			}
			codes = b.appendDrawn(codes, next, dimensions, random)
		}
		points[i] = point{pattern, codes}
	}
	// Some have the symbols of one pattern and the lengths of another. Otherwise patterns whose symbols all differ
	// would seem to need no test of their lengths.
	for i := 1; i < len(points); i += 8 {
		points[i].pattern = noPattern
		for dimension, code := range points[i-1].codes {
			if dimension%b.planes >= b.symbolPlanes {
				points[i].codes[dimension] = code
			}
		}
	}
	return points
}

// appendDrawn appends codes from within a box, up to so many in all.
func (b *boxes) appendDrawn(codes []byte, from box, most int, random *rand.Rand) []byte {
	for dimension, s := range from[:min(len(from), most-len(codes))] {
		below := b.below[dimension%b.planes][s.low : s.high+2]
		share := below[0] + random.Float32()*(below[len(below)-1]-below[0])
		codes = append(codes, s.low+byte(sort.Search(len(below)-2, func(i int) bool { return below[i+1] > share })))
	}
	return codes
}
