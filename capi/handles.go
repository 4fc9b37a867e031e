package main

// #include "shim.h"
import "C"

import (
	"math"
	"sync"
	"sync/atomic"
	"unsafe"

	pointer "github.com/mattn/go-pointer"
)

// A handle is the address that go-pointer gave for a slot, with the slot's
// generation above it. Slots are kept and reused, never given back: go-pointer
// aborts on a second release, and malloc would hand the same address straight
// to the next object, which a stale handle would then reach.
type handle = C.shim_handle

const addressBits = 48

type slot struct {
	address    uintptr
	generation uint16
	object     named // nil while the slot is spare
}

// named is whatever a handle can stand for.
type named interface{ typeName() string }

var registry = struct {
	sync.RWMutex
	// A made-up handle must not become a pointer: the garbage collector would abort on it.
	issued map[uintptr]unsafe.Pointer
	spare  []*slot
	live   int
}{issued: map[uintptr]unsafe.Pointer{}}

func newHandle(object named) handle {
	registry.Lock()
	defer registry.Unlock()
	var s *slot
	if last := len(registry.spare) - 1; last >= 0 {
		s, registry.spare = registry.spare[last], registry.spare[:last]
	} else {
		s = new(slot)
		saved := pointer.Save(s)
		s.address = uintptr(saved) & (1<<addressBits - 1)
		registry.issued[s.address] = saved
	}
	s.generation++
	s.object = object
	registry.live++
	return handle(s.address | uintptr(s.generation)<<addressBits)
}

// findSlot needs the registry's lock.
func findSlot[T named](h handle) (*slot, T) {
	var object T
	if h == 0 {
		refuse(errHandle, "the %s is NULL", object.typeName())
	}
	saved, ok := registry.issued[uintptr(h)&(1<<addressBits-1)]
	if !ok {
		refuse(errHandle, "%#x is not a %s, nor any handle of this library", uintptr(h), object.typeName())
	}
	s := pointer.Restore(saved).(*slot)
	if s.object == nil || s.generation != uint16(h>>addressBits) {
		refuse(errHandle, "the %s has been freed", object.typeName())
	}
	if object, ok = s.object.(T); !ok {
		refuse(errHandle, "a %s was given for a %s", s.object.typeName(), object.typeName())
	}
	return s, object
}

// lookUp returns the object, which stays usable even if its handle is freed meanwhile.
func lookUp[T named](h handle) T {
	registry.RLock()
	defer registry.RUnlock()
	_, object := findSlot[T](h)
	return object
}

// exclusive is part of each object that serves one call at a time.
type exclusive struct{ busy atomic.Bool }

func (e *exclusive) inUse() *atomic.Bool { return &e.busy }

type exclusiveObject interface {
	named
	inUse() *atomic.Bool
}

func claim(object exclusiveObject) {
	if !object.inUse().CompareAndSwap(false, true) {
		refuse(errBusy, "another call is using the %s", object.typeName())
	}
}

// using runs the body of an export on an object that it has to itself.
func using[T exclusiveObject](h handle, body func(T) error) C.rlem_status {
	return guard(func() error {
		object := lookUp[T](h)
		claim(object)
		defer object.inUse().Store(false)
		return body(object)
	})
}

// sharing runs the body of an export on an object that is safe to share.
func sharing[T named](h handle, body func(T) error) C.rlem_status {
	return guard(func() error { return body(lookUp[T](h)) })
}

func freeHandle[T named](h handle) C.rlem_status {
	return guard(func() error {
		registry.Lock()
		defer registry.Unlock()
		s, _ := findSlot[T](h)
		if object, ok := s.object.(exclusiveObject); ok {
			claim(object)
		}
		s.object = nil
		registry.live--
		// A slot that has used up its generations retires, so no handle ever comes back.
		if s.generation < math.MaxUint16 {
			registry.spare = append(registry.spare, s)
		}
		return nil
	})
}

// deliver makes an object and a handle for it, once it is sure of a place for the handle.
func deliver[T named](out *handle, create func() (T, error)) error {
	need(out, "out")
	object, err := create()
	if err == nil {
		*out = newHandle(object)
	}
	return err
}

//export goLiveHandles
func goLiveHandles(out *C.size_t) C.rlem_status {
	return guard(func() error {
		registry.RLock()
		defer registry.RUnlock()
		*need(out, "out") = C.size_t(registry.live)
		return nil
	})
}
