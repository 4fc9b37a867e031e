//go:build !unix

package kernel

// Without mmap, buffers have no guard.
func guarded[T any](n int) []T { return make([]T, n) }

func freeGuarded() {}
