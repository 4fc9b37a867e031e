// Package spare passes large buffers between streams, so that an idle one keeps
// none and a busy one allocates none.
package spare

import (
	"sync"

	"github.com/rlematch/rlematch/core/internal/rle"
)

const (
	// idleBytes is the most that an empty buffer may keep.
	idleBytes = 512
	// Larger buffers than this are left to the garbage collector.
	greatestBytes = 4 << 20
)

// Pool holds buffers of one type. The zero value is ready.
type Pool[T any] struct {
	full, empty sync.Pool // of *[]T
}

// Grow makes room for n more items.
func (p *Pool[T]) Grow(s []T, n int) []T {
	if n <= cap(s)-len(s) {
		return s
	}
	var grown []T
	if box, ok := p.full.Get().(*[]T); ok {
		grown, *box = *box, nil
		p.empty.Put(box)
	}
	if cap(grown) < len(s)+n {
		grown = make([]T, 0, max(len(s)+n, len(s)+len(s)/2))
	}
	return append(grown, s...)
}

// Release returns s with nothing in it, or nil if it is too large to keep.
func (p *Pool[T]) Release(s []T) []T {
	if rle.Bytes(s) <= idleBytes {
		return s[:0]
	}
	if rle.Bytes(s) <= greatestBytes {
		box, ok := p.empty.Get().(*[]T)
		if !ok {
			box = new([]T)
		}
		*box = s[:0]
		p.full.Put(box)
	}
	return nil
}
