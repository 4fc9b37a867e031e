package kernel

import "github.com/rlematch/rlematch/core/internal/rle"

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
