//go:build !amd64 || purego

package kernel

import "github.com/rlematch/rlematch/core/internal/rle"

// This build has no level above SIMD, so nothing calls these.
const absent = "kernel: built without this assembly"

func widenAVX2(_ *uint64, _ *byte, _, _ int) { panic(absent) }

func differencesAVX2(_, _ *uint64, _ int) { panic(absent) }

func accumulateAVX2(_, _, _ *uint64, _ int) (allBits uint64, notMaximal int) { panic(absent) }

func changesAVX2(_ *uint32, _ int, _ *byte, _, _ int) (n, at int) { panic(absent) }

func saturateAVX2(_ *uint32, _, _ *uint64, _ int, _ uint64) { panic(absent) }

func locateAVX2(_ *uint64, _ *uint32, _ int, _ uint64) { panic(absent) }

func reportAVX2(_ *rle.Match, _ *uint64, _ int, _ *Record, _, _ *uint64) { panic(absent) }

func unpackAVX2(_, _, _ *uint64, _ *uint32, _ int, _, _ uint64) (start uint64) { panic(absent) }

func startsAVX2(_ *uint32, _ int, _ *byte, _ int, _ *[256][8]byte) (n, at int) { panic(absent) }

func lengthsAVX2(_ *uint32, _ int) { panic(absent) }

func candidatesAVX2(_ *Buckets, _ *Candidate, _ *uint16, _ int, _ *[Block]uint32, _ int, _ *uint32) int {
	panic(absent)
}

func fingerprintWordsAVX512(_, _ *uint32, _, _, _ int, _ *Seeds, _ *Prefetch) { panic(absent) }

func hashAVX2(_ *Seeds, _ *Hashes, _, _ *uint64, _ int) { panic(absent) }

func placesAVX2(_ *uint16, _ *byte, _ int) int { panic(absent) }

func requireAVX2(_ *byte, _ *uint32, _ int, _ uint32) { panic(absent) }

func fingerprintsAVX2(_ *Seeds, _ *uint32, _ *Hashes, _, _, _ int) { panic(absent) }

func intersectAVX2(_ *Table, _ *Bits, _, _ *uint32, _ int) int { panic(absent) }

func setsToMatchesAVX2(_ *rle.Match, _ int, _ *Bits, _ *uint32, _ int, _ *uint64, _ *MatchTemplates, _ int) (n, taken int) {
	panic(absent)
}

func wordRowsAVX2(_ *WordRows, _, _ *uint32, _ int, _ *Prefetch) { panic(absent) }

func setsToHitsAVX2(_ *uint64, _ int, _ *Bits, _ *uint32, _, _ int, _ *Ranks) (n, taken int) {
	panic(absent)
}

func findRowsAVX2(_ *Rows, _ *uint32, _ *uint64, _ int, _ uint32) int { panic(absent) }

func adjoiningAVX2(_ *uint64, _, _ *int64, _ int, _ uint64) int { panic(absent) }

func inOrderAVX2(_, _ *int64, _ int) bool { panic(absent) }

func listBitsAVX512(_ *uint16, _ *uint64, _, _ int) int { panic(absent) }

func transposeAVX2(_, _ *byte, _, _, _, _, _ int) { panic(absent) }

func swapBitsAVX2(_ *uint64, _, _, _ int, _ uint64) { panic(absent) }

func spansUpToAVX2(_, _ *uint16, _, _ int) (n int, longest, total uint64) { panic(absent) }

func keyRangeAVX2(_ *[2][8]int64, _ *byte, _, _ int) { panic(absent) }

func siftAVX2(_ *Pages, _ *Passed, _ *ColumnTask, _ int, _ *byte) (found, left int) { panic(absent) }

func splitAVX512(_, _, _ *uint64, _ *rle.Run, _ int) (allBits uint64, notMaximal int) { panic(absent) }

func accumulateAVX512(_, _, _ *uint64, _ int) (allBits uint64, notMaximal int) { panic(absent) }

func hashAVX512(_ *Seeds, _ *Hashes, _, _ *uint64, _ int) { panic(absent) }

func applyAVX512(_ *Filter, _ *Seeds, _ *byte, _ *uint32, _ *Hashes, _, _ int) { panic(absent) }

func firstGreatest32AVX512(_ *int, _ *byte, _ *Range, _ int, _, _ int64) { panic(absent) }

func firstGreatest64AVX512(_ *int, _ *byte, _ *Range, _ int, _, _ int64) { panic(absent) }

func prefetchRangesAVX2(_ *byte, _ *Range, _, _ int) { panic(absent) }
