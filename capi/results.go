package main

// #include "shim.h"
import "C"

import (
	"fmt"
	"unsafe"
)

// result gathers items in memory from malloc, which the caller will free. Unlike
// Go's allocator, malloc can refuse without ending the process.
type result[T any] struct{ items []T }

func (r *result[T]) memory() unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(r.items)) }

func (r *result[T]) reserve(n int) error {
	if n <= cap(r.items) {
		return nil
	}
	var item T
	var grown unsafe.Pointer
	if uintptr(n) <= greatestArray/unsafe.Sizeof(item) {
		grown = C.shim_grow(r.memory(), C.size_t(n)*C.size_t(unsafe.Sizeof(item)))
	}
	if grown == nil {
		return fmt.Errorf("%w: a result needs %.0f bytes", errMemory, float64(n)*float64(unsafe.Sizeof(item)))
	}
	r.items = unsafe.Slice((*T)(grown), n)[:len(r.items)]
	return nil
}

func (r *result[T]) add(items []T) error {
	if n := len(r.items) + len(items); n > cap(r.items) {
		if err := r.reserve(max(n, 2*len(r.items))); err != nil {
			return err
		}
	}
	r.items = append(r.items, items...)
	return nil
}

// gather hands the C caller the items that fill has added, and their number. If fill fails or panics, it frees
// them instead, and leaves out and n as the shim cleared them.
func gather[T any](out *unsafe.Pointer, n *C.size_t, fill func(*result[T]) error) error {
	var r result[T]
	return r.gather(out, n, func() error { return fill(&r) })
}

func (r *result[T]) gather(out *unsafe.Pointer, n *C.size_t, fill func() error) error {
	need(n, "the place for the result's size")
	need(out, "the place for the result")
	defer func() {
		if memory := r.memory(); memory != nil {
			r.items = nil
			C.free(memory)
		}
	}()
	if err := fill(); err != nil {
		return err
	}
	*n = C.size_t(len(r.items))
	// Stored as a number: Go's write barrier would look at what the caller had there.
	*(*uintptr)(unsafe.Pointer(out)), r.items = uintptr(r.memory()), nil
	return nil
}

// copyOut hands the C caller a copy of what produce returns, in memory from malloc.
func copyOut[T any](out *unsafe.Pointer, n *C.size_t, produce func() ([]T, error)) error {
	return gather(out, n, func(r *result[T]) error {
		items, err := produce()
		if err != nil {
			return err
		}
		return r.add(items)
	})
}

func untyped[T any](out **T) *unsafe.Pointer { return (*unsafe.Pointer)(unsafe.Pointer(out)) }

func infallible(produce func() []byte) func() ([]byte, error) {
	return func() ([]byte, error) { return produce(), nil }
}
