package kernel

import (
	"math/bits"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// Bits is a set of up to 256 things.
type Bits [4]uint64

// Intersect takes rows, each the index in table of depth sets, where depth is
// 4 or 8. For each row after the first depth-1 it intersects set 0 of that row,
// set 1 of the row before, and so on. It lists the results that are not empty
// in sets, with their numbers in places, and returns how many there are.
func Intersect(sets []Bits, places []uint32, table []Bits, rows []uint32, depth int) int {
	n := len(rows) - (depth - 1)
	sets, places = sets[:n], places[:n]
	if whole(n, 1) > 0 {
		return intersectAVX2(&sets[0], &places[0], &table[0], &rows[depth-1], n, depth)
	}
	found := 0
	for i := range n {
		a, b, c, d := ^uint64(0), ^uint64(0), ^uint64(0), ^uint64(0)
		for level := 0; level < depth && a|b|c|d != 0; level += 4 {
			r := rows[i+depth-4-level:][:4]
			p, q := &table[int(r[3])+level], &table[int(r[2])+level+1]
			s, t := &table[int(r[1])+level+2], &table[int(r[0])+level+3]
			a &= p[0] & q[0] & s[0] & t[0]
			b &= p[1] & q[1] & s[1] & t[1]
			c &= p[2] & q[2] & s[2] & t[2]
			d &= p[3] & q[3] & s[3] & t[3]
		}
		sets[found], places[found] = Bits{a, b, c, d}, uint32(i)
		found += rle.Bit(a|b|c|d != 0)
	}
	return found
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
