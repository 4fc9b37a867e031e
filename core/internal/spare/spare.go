// Package spare passes large buffers between streams, so that an idle one keeps
// none and a busy one allocates none.
package spare

import (
	"math/bits"
	"sync"
	"unsafe"

	"github.com/rlematch/rlematch/core/internal/rle"
)

const (
	// idleBytes is the most that an empty buffer may keep.
	idleBytes = 512
	// Larger buffers than this are left to the garbage collector.
	greatestBytes = 1 << (classes - 1)
	classes       = 23
)

// Pool holds buffers of one type. The zero value is ready.
type Pool[T any] struct {
	// Both hold *[]T. Those in full[i] have room for 1<<i items, so none that is taken is too small. Those in
	// empty point to no buffer, and save allocating a pointer for the next.
	full  [classes]sync.Pool
	empty sync.Pool
}

// Grow makes room for n more items.
func (p *Pool[T]) Grow(s []T, n int) []T {
	if n <= cap(s)-len(s) {
		return s
	}
	var item T
	need, size := len(s)+n, int(unsafe.Sizeof(item))
	least := bits.Len(uint(need - 1))
	for class := least; size<<class <= greatestBytes; class++ {
		if box, ok := p.full[class].Get().(*[]T); ok {
			grown := *box
			*box = nil
			p.empty.Put(box)
			return append(grown, s...)
		}
	}
	if need*size <= greatestBytes/2 {
		need = 1 << least
	}
	return append(make([]T, 0, max(need, len(s)+len(s)/2)), s...)
}

// Release returns s with nothing in it if it is small. A larger one goes to the pool, and the result is nil.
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
		p.full[bits.Len(uint(cap(s)))-1].Put(box)
	}
	return nil
}
