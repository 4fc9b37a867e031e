//go:build !(amd64 || arm64) || purego

package kernel

import "github.com/rlematch/rlematch/core/internal/rle"

// Available is the only level of this build, so nothing calls the functions below.
const Available = Portable

func aboveSIMD(_ *uint64, _ *byte, _, _ int, _, _ uint64, _ int) { panic(absent) }

func andShiftedSIMD(_, _, _ *uint64, _, _ int, _, _ uint64) { panic(absent) }

func listBitsSIMD(_ *uint16, _ *uint64, _, _ int, _ *[256][8]byte) int { panic(absent) }

func addUpSIMD(_, _ *uint64, _ int, _ uint64) (lengthBits uint64) { panic(absent) }

func packSIMD(_ *uint32, _ *rle.Run, _ int, _ uint64) bool { panic(absent) }

func totalSIMD(_ *uint32, _ int) (total uint64, notMaximal int) { panic(absent) }

func endsBeforeSIMD(_ *uint64, _ *uint32, _ int, _ uint64, _ *uint64, _, _ int) { panic(absent) }

func fingerprintWordsSIMD(_, _ *uint32, _, _ int, _ uint32, _ *Prefetch) { panic(absent) }

func probeSIMD(_ *Filter, _ *byte, _ *uint32, _ int, _ *Seeds, _ *Prefetch) { panic(absent) }

func probeBytesSIMD(_ *ByteSets, _ *byte, _ *uint32, _ int, _ *Prefetch) { panic(absent) }

func compareSIMD(_ *Comparison, _ *uint64, _ int, _ *uint32) (n, taken, left int) { panic(absent) }

func distancesSIMD(_ *byte, _ *uint64, _ int, _ uint64) { panic(absent) }

func encodeSIMD(_ *LogScale, _ *byte, _ *uint64, _ int) { panic(absent) }

func passSIMD(_ *Task, _ int, _ *Gate, _ int, _ *byte, _, _ int) (written, taken int) { panic(absent) }

func visitSIMD(_ *Forest, _ *uint32, _ *Task, _ int, _ *byte) { panic(absent) }

func splitSIMD(_, _, _ *uint64, _ *rle.Run, _ int) (allBits uint64, notMaximal int) { panic(absent) }

func shiftInSIMD(_ *uint32, _, _ int, _, _ *byte, _, _ int, _ uint32) bool { panic(absent) }
