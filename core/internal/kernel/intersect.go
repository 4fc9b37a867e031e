package kernel

import (
	"math/bits"
	"unsafe"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// Bits is a set of up to 256 things.
type Bits [4]uint64

// Table has Depth sets, 4 or 8, for each row. A set has Width words, 2 or 4.
type Table struct {
	Words        []uint64
	Depth, Width int
}

// Intersect takes rows, each the index of its first word, which is even. For each row after
// the first Depth-1 it intersects set 0 of that row, set 1 of the row before, and
// so on. It lists the results that are not empty in sets, with their numbers in
// places, and returns how many there are.
func (t *Table) Intersect(sets []Bits, places, rows []uint32) int {
	n := len(rows) - (t.Depth - 1)
	sets, places = sets[:n], places[:n]
	if whole(n, 1) > 0 {
		return intersectAVX2(t, &sets[0], &places[0], &rows[t.Depth-1], n)
	}
	found, pairs := 0, unsafe.Slice((*[2]uint64)(t.Words), len(t.Words)/2)
	for i := range n {
		var set Bits
		if set[0], set[1] = intersectPair(pairs, rows[i:][:t.Depth], t.Width/2); t.Width > 2 {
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

// Ranks names the members of a set. The twin may read the entry after the last.
type Ranks [256 + 1]uint32

// MembersSlack is how many hits past its limit Members may write.
const MembersSlack = 256 + 3

// Members writes a hit for each member of the sets, none of which is empty, at
// the run from+places[i]. It stops after the set that brings it to limit hits,
// and returns how many it wrote and how many sets it took.
func Members(hits []rle.Hit, limit int, sets []Bits, places []uint32, from int, ranks *Ranks) (n, taken int) {
	hits, places = hits[:limit+MembersSlack], places[:len(sets)]
	if whole(len(sets), 1) > 0 {
		return membersAVX2(&hits[0], limit, &sets[0], &places[0], len(sets), from, ranks)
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

// Shapes has the match of each member of a set, for a last run that starts at 0. The twin may read the entry after the last.
type Shapes [256 + 1]struct {
	rle.Match
	_ uint64
}

// MatchesSlack is how many matches past its limit Matches may write.
const MatchesSlack = MembersSlack

// Matches is Members for a caller that wants matches at once, given the start of
// each run. It looks only at so many words of each set, 2 or 4.
func Matches(out []rle.Match, limit int, sets []Bits, places []uint32, starts []uint64, shapes *Shapes, width int) (n, taken int) {
	out, places = out[:limit+MatchesSlack], places[:len(sets)]
	if whole(len(sets), 1) > 0 {
		return matchesAVX2(&out[0], limit, &sets[0], &places[0], len(sets), &starts[0], shapes, width)
	}
	for i := range sets {
		start := starts[places[i]]
		for word, set := range sets[i][:width] {
			for ; set != 0; set &= set - 1 {
				shape := &shapes[word*64+bits.TrailingZeros64(set)]
				out[n] = rle.Match{Pattern: shape.Pattern, Start: start + shape.Start, End: start + shape.End}
				n++
			}
		}
		if n >= limit {
			return n, i + 1
		}
	}
	return n, len(sets)
}
