//go:build unix

package kernel

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

const regionBytes = 1 << 18

// Each region is followed by an inaccessible page. They are reused, since mapping is slow.
var (
	regions      [][]byte
	regionsInUse int
)

// guarded returns n zeros that end at an inaccessible page, so that a kernel which goes past them crashes the test.
// They last until freeGuarded.
func guarded[T any](n int) []T {
	if regionsInUse == len(regions) {
		memory, err := unix.Mmap(-1, 0, regionBytes+os.Getpagesize(), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
		if err == nil {
			err = unix.Mprotect(memory[regionBytes:], unix.PROT_NONE)
		}
		if err != nil {
			panic(err)
		}
		regions = append(regions, memory)
	}
	start := &regions[regionsInUse][regionBytes-n*int(unsafe.Sizeof(*new(T)))]
	regionsInUse++
	values := unsafe.Slice((*T)(unsafe.Pointer(start)), n)
	clear(values)
	return values
}

func freeGuarded() { regionsInUse = 0 }
