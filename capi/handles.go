package main

// #include "shim.h"
import "C"

import (
	"math"
	"sync"
	"sync/atomic"
	"unsafe"
)

// A handle is the index of a slot, with the slot's generation above it. Slots
// are reused and generations are not, so a stale handle reaches nothing. Looking
// one up takes no lock: only making and freeing do.
type handle = C.shim_handle

const indexBits, pageBits = 32, 16

type slot struct {
	entry      atomic.Pointer[entry] // nil while the slot is spare
	generation atomic.Uint32
}

type entry struct {
	handle handle
	object named
}

// named is whatever a handle can stand for.
type named interface{ typeName() string }

var registry struct {
	pages [1 << (indexBits - pageBits)]atomic.Pointer[[1 << pageBits]slot]

	sync.Mutex
	spare      []uint32
	used, live int
}

func slotAt(index uint32) *slot {
	if page := registry.pages[index>>pageBits].Load(); page != nil {
		return &page[index%(1<<pageBits)]
	}
	return nil
}

func newHandle(object named) handle {
	registry.Lock()
	defer registry.Unlock()
	index := uint32(registry.used)
	if last := len(registry.spare) - 1; last >= 0 {
		index, registry.spare = registry.spare[last], registry.spare[:last]
	} else {
		registry.used++
	}
	if slotAt(index) == nil {
		registry.pages[index>>pageBits].Store(new([1 << pageBits]slot))
	}
	s := slotAt(index)
	h := handle(s.generation.Add(1))<<indexBits | handle(index)
	s.entry.Store(&entry{h, object})
	registry.live++
	return h
}

// lookUp returns the object, which stays usable even if its handle is freed meanwhile.
func lookUp[T named](h handle) (object T) {
	s, generation := slotAt(uint32(h)), uint32(h>>indexBits)
	if s != nil {
		if e := s.entry.Load(); e != nil && e.handle == h {
			object, ok := e.object.(T)
			if !ok {
				refuse(errHandle, "a %s was given for a %s", e.object.typeName(), object.typeName())
			}
			return object
		}
	}
	switch {
	case h == 0:
		refuse(errHandle, "the %s is NULL", object.typeName())
	case s == nil || generation == 0 || generation > s.generation.Load():
		refuse(errHandle, "%#x is not a %s, nor any handle of this library", uintptr(h), object.typeName())
	}
	refuse(errHandle, "the %s has been freed", object.typeName())
	return object
}

// exclusive is embedded in each object that serves one call at a time.
type exclusive struct{ busy atomic.Bool }

func (e *exclusive) inUse() *atomic.Bool { return &e.busy }

type exclusiveObject interface {
	named
	inUse() *atomic.Bool
}

// claim marks an object as in use, or refuses the call if it already is. The call may give a stream matches, so
// that is no longer listed as drained.
func claim(h handle, object exclusiveObject) {
	if !object.inUse().CompareAndSwap(false, true) {
		refuse(errBusy, "another call is using the %s", object.typeName())
	}
	drainedSlot(h).CompareAndSwap(uintptr(h), 0)
}

// drainedSlot is a handle's entry in shim_drained_streams, which shim.h explains.
func drainedSlot(h handle) *atomic.Uintptr {
	return (*atomic.Uintptr)(unsafe.Pointer(&C.shim_drained_streams[h%C.SHIM_DRAINED_STREAMS]))
}

// withExclusive runs the body of an export on an object that it has to itself.
func withExclusive[T exclusiveObject](h handle, body func(T) error) C.rlem_status {
	return guard(func() error {
		object := lookUp[T](h)
		claim(h, object)
		defer object.inUse().Store(false)
		return body(object)
	})
}

// withShared runs the body of an export on an object that is safe to share.
func withShared[T named](h handle, body func(T) error) C.rlem_status {
	return guard(func() error { return body(lookUp[T](h)) })
}

func freeHandle[T named](h handle) C.rlem_status {
	return guard(func() error {
		registry.Lock()
		defer registry.Unlock()
		if object, ok := named(lookUp[T](h)).(exclusiveObject); ok {
			claim(h, object)
		}
		s := slotAt(uint32(h))
		s.entry.Store(nil)
		registry.live--
		// A slot that has used up its generations is not reused, so no handle ever comes back.
		if s.generation.Load() < math.MaxUint32 {
			registry.spare = append(registry.spare, uint32(h))
		}
		return nil
	})
}

// createHandle makes an object, and stores a new handle for it in out. It checks out first, so that no object is
// made in vain.
func createHandle[T named](out *handle, create func() (T, error)) error {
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
		registry.Lock()
		defer registry.Unlock()
		*need(out, "out") = C.size_t(registry.live)
		return nil
	})
}
