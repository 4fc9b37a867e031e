package engine

import "github.com/rlematch/rlematch/core/internal/rle"

// union is a point that two others lead to.
type union struct{ a, b, out point }

func (u *union) run(m *machine) { m.publish(u.out, m.union(m.lists[u.a], m.lists[u.b])) }

// union merges two lists, and keeps the earlier start where both have a place.
func (m *machine) union(a, b []arrival) []arrival {
	if len(a) == 0 {
		return b
	} else if len(b) == 0 {
		return a
	}
	list := m.newList(len(a) + len(b))
	return m.shortened(list, merge(list, a, b))
}

//go:noinline
func merge(out, a, b []arrival) (n int) {
	i, j := 0, 0
	for ; i < len(a) && j < len(b); n++ {
		// Masks and not branches, since which list comes next is hard to predict.
		x, y := a[i], b[j]
		takesX, takesY := rle.Bit(x.at <= y.at), rle.Bit(y.at <= x.at)
		start := min(x.start|uint64(takesX-1), y.start|uint64(takesY-1))
		out[n] = arrival{start, min(x.at, y.at), y.from ^ (x.from^y.from)&uint16(-takesX)}
		i, j = i+takesX, j+takesY
	}
	n += copy(out[n:], a[i:])
	return n + copy(out[n:], b[j:])
}
