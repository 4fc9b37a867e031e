//go:build !amd64 || purego

package kernel

import "github.com/rlematch/rlematch/core/internal/rle"

// Available is the only level of this build.
const Available = Portable

// So nothing calls these.
const absent = "kernel: built without assembly"

func splitAVX2(_, _, _ *uint64, _ *rle.Run, _ int) (uint64, int)            { panic(absent) }
func widenAVX2(_ *uint64, _ *byte, _, _ int)                                { panic(absent) }
func differencesAVX2(_, _ *uint64, _ int)                                   { panic(absent) }
func accumulateAVX2(_, _, _ *uint64, _ int) (uint64, int)                   { panic(absent) }
func changesAVX2(_ *uint32, _ int, _ *byte, _, _ int) (int, int)            { panic(absent) }
func hashAVX2(_ *Seeds, _ *Hashes, _, _ *uint64, _ int)                     { panic(absent) }
func siftAVX2(_ *Filter, _ *Seeds, _ *byte, _ *uint32, _ *Hashes, _, _ int) { panic(absent) }
func intersectAVX2(_ *Bits, _ *uint32, _ *Bits, _ *uint32, _, _ int) int    { panic(absent) }

func membersAVX2(_ *uint64, _ int, _ *Bits, _ *uint32, _, _ int, _ *Ranks) (int, int) { panic(absent) }
func findRowsAVX2(_ *Rows, _ *uint32, _ *uint64, _ int, _ uint32) int                 { panic(absent) }

func cellsAVX2(_, _ *byte, _ int, _ *int64, _, _ int) { panic(absent) }
func keyRangeAVX2(_ *[2][8]int64, _ *byte, _, _ int)  { panic(absent) }

func passAVX2(_ *Task, _ int, _ *Gate, _ int, _ *byte, _, _ int) (int, int) { panic(absent) }
func visitAVX2(_ *Forest, _ *uint32, _ *Task, _ int, _ *byte)               { panic(absent) }

func distancesAVX2(_ *byte, _ *uint64, _ int, _ uint64) { panic(absent) }
func measureAVX2(_ *Ruler, _ *byte, _ *uint64, _ int)   { panic(absent) }

func splitAVX512(_, _, _ *uint64, _ *rle.Run, _ int) (uint64, int) { panic(absent) }

func accumulateAVX512(_, _, _ *uint64, _ int) (uint64, int) { panic(absent) }

func hashAVX512(_ *Seeds, _ *Hashes, _, _ *uint64, _ int) { panic(absent) }

func siftAVX512(_ *Filter, _ *Seeds, _ *byte, _ *uint32, _ *Hashes, _, _ int) { panic(absent) }
