package kernel

import (
	"math/bits"

	"github.com/rlematch/rlematch/core/internal/rle"
)

// Bits is a set of up to 256 things.
type Bits [4]uint64

// Table has Depth sets, 4 or 8, for each row. A set has Width words, 2 or 4.
type Table struct {
	Words        []uint64
	Depth, Width int
}

// Intersect takes rows, each the index of its first word. For each row after
// the first Depth-1 it intersects set 0 of that row, set 1 of the row before, and
// so on. It lists the results that are not empty in sets, with their numbers in
// places, and returns how many there are.
func (t *Table) Intersect(sets []Bits, places, rows []uint32) int {
	n := len(rows) - (t.Depth - 1)
	sets, places = sets[:n], places[:n]
	if whole(n, 1) > 0 {
		return intersectAVX2(t, &sets[0], &places[0], &rows[t.Depth-1], n)
	}
	found, width := 0, t.Width
	for i := range n {
		var set Bits
		for word := 0; word < width; word += 2 {
			a, b := ^uint64(0), ^uint64(0)
			for level := 0; level < t.Depth && a|b != 0; level += 4 {
				r, table := rows[i+t.Depth-4-level:][:4], t.Words[level*width+word:]
				p, q := (*[2]uint64)(table[r[3]:]), (*[2]uint64)(table[int(r[2])+width:])
				s, u := (*[2]uint64)(table[int(r[1])+2*width:]), (*[2]uint64)(table[int(r[0])+3*width:])
				a &= p[0] & q[0] & s[0] & u[0]
				b &= p[1] & q[1] & s[1] & u[1]
			}
			set[word&2], set[word&2+1] = a, b
		}
		sets[found], places[found] = set, uint32(i)
		found += rle.Bit(set[0]|set[1]|set[2]|set[3] != 0)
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
