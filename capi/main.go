// Command capi is the C library, built with -buildmode=c-shared or c-archive.
// include/rlematch.h is its reference.
//
// Each public function is a few lines of C in shim.c, which refuses a forked
// child before Go is entered, and then calls an export here. The exports check
// their arguments and translate; all matching is in core.
package main

/*
#cgo CFLAGS: -I${SRCDIR}/../include -Werror=incompatible-pointer-types -Werror=int-conversion
#cgo !amd64,!arm64 LDFLAGS: -lm
#include "shim.h"
*/
import "C"

import (
	"unsafe"

	"github.com/rlematch/rlematch/core"
)

// Runs, matches and offsets cross without a copy, so these fail to compile
// where the two languages lay them out differently.
var (
	_ [unsafe.Sizeof(core.Run{})]byte   = [C.sizeof_rlem_run]byte{}
	_ [unsafe.Sizeof(core.Match{})]byte = [C.sizeof_rlem_match]byte{}
	_ [unsafe.Sizeof(int(0))]byte       = [C.sizeof_uint64_t]byte{}
)

func main() {}
