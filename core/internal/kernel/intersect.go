package kernel

import (
	"math/bits"
	"unsafe"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// Bits is a set of up to 256 things.
type Bits [4]uint64

// Table has Depth sets, 4 or 8, for each row. A set takes Width uint64s, 2 or 4.
type Table struct {
	Words        []uint64
	Depth, Width int
}

// Intersect takes the rows of consecutive runs, each as the index in Words at which it starts, which is even. For
// each row after the first Depth-1 it intersects set 0 of that row, set 1 of the row before, and so on. It stores
// the results that are not empty in sets, and which row each belongs to in places, and returns how many there are.
func (t *Table) Intersect(sets []Bits, places, rows []uint32) int {
	n := len(rows) - (t.Depth - 1)
	sets, places = sets[:n], places[:n]
	if whole(n, 1) > 0 {
		return intersectAVX2(t, &sets[0], &places[0], &rows[t.Depth-1], n)
	}
	found, pairs := 0, unsafe.Slice((*[2]uint64)(t.Words), len(t.Words)/2)
	for i := range n {
		var set Bits
		set[0], set[1] = intersectPair(pairs, rows[i:][:t.Depth], t.Width/2)
		if t.Width > 2 {
			set[2], set[3] = intersectPair(pairs[1:], rows[i:][:t.Depth], 2)
		}
		if set[0]|set[1]|set[2]|set[3] != 0 {
			sets[found], places[found] = set, uint32(i)
			found++
		}
	}
	return found
}

// intersectPair does two words of the sets, which lie a step apart.
func intersectPair(pairs [][2]uint64, rows []uint32, step int) (a, b uint64) {
	r := rows[len(rows)-4:]
	p, q, s, u := &pairs[r[3]/2], &pairs[int(r[2]/2)+step], &pairs[int(r[1]/2)+2*step], &pairs[int(r[0]/2)+3*step]
	a, b = p[0]&q[0]&s[0]&u[0], p[1]&q[1]&s[1]&u[1]
	if len(rows) > 4 && a|b != 0 {
		c, d := intersectPair(pairs[4*step:], rows[:4], step)
		return a & c, b & d
	}
	return a, b
}

// Ranks has the rank of the pattern that each bit of a set stands for. The twin may read the entry after the last.
type Ranks [256 + 1]uint32

// SetsSlack is how many results past their limit SetsToHits and SetsToMatches may write.
const SetsSlack = 256 + 3

// SetsToHits writes a hit for each member of the sets, none of which is empty, at the run from+places[i]. It stops
// after the set that brings it to limit hits, and returns how many it wrote and how many sets it took.
func SetsToHits(hits []rle.Hit, limit int, sets []Bits, places []uint32, from int, ranks *Ranks) (n, taken int) {
	hits, places = hits[:limit+SetsSlack], places[:len(sets)]
	if whole(len(sets), 1) > 0 {
		return setsToHitsAVX2(&hits[0], limit, &sets[0], &places[0], len(sets), from, ranks)
	}
	for i := range sets {
		for word, set := range &sets[i] {
			for ; set != 0; set &= set - 1 {
				hits[n] = rle.NewHit(from+int(places[i]), ranks[word*64+bits.TrailingZeros64(set)])
				n++
			}
		}
		if n >= limit {
			return n, i + 1
		}
	}
	return n, len(sets)
}

// MatchTemplates has, for each bit of a set, the match that its pattern would have if its last run started at
// position 0. The twin may read the entry after the last.
type MatchTemplates [256 + 1]struct {
	rle.Match
	_ uint64
}

// SetsToMatches is SetsToHits for a caller that wants matches at once, given the start of each run. It looks only
// at the first width uint64s of each set, 2 or 4.
func SetsToMatches(out []rle.Match, limit int, sets []Bits, places []uint32, starts []uint64, templates *MatchTemplates, width int) (n, taken int) {
	out, places = out[:limit+SetsSlack], places[:len(sets)]
	if whole(len(sets), 1) > 0 {
		return setsToMatchesAVX2(&out[0], limit, &sets[0], &places[0], len(sets), &starts[0], templates, width)
	}
	for i := range sets {
		start := starts[places[i]]
		for word, set := range sets[i][:width] {
			for ; set != 0; set &= set - 1 {
				template := &templates[word*64+bits.TrailingZeros64(set)]
				out[n] = rle.Match{Pattern: template.Pattern, Start: start + template.Start, End: start + template.End}
				n++
			}
		}
		if n >= limit {
			return n, i + 1
		}
	}
	return n, len(sets)
}
