package core_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/rlematch/rlematch/core"
	"github.com/rlematch/rlematch/core/internal/oracle"
)

// The files in testdata were written by format 1, and must open for ever.
var (
	savedDictionary = must(os.ReadFile("testdata/dictionary-1.rlem"))
	savedSnapshot   = must(os.ReadFile("testdata/snapshot-1.rlem"))
)

func TestFormat1Opens(t *testing.T) {
	d := must(core.Load(background, savedDictionary))
	if d.Len() != 5 || d.Kind() != core.LeftmostLongest || !d.Deterministic() || string(d.Metadata()) != "names" {
		t.Fatalf("loaded %d patterns, %v, %v, %q", d.Len(), d.Kind(), d.Deterministic(), d.Metadata())
	}
	same(t, find(d, []core.Run{run(0, 1<<40), run(math.MaxUint64, 1), run('x', 3), run('y', 9)}),
		matches([3]uint64{3, 0, 1<<40 + 1}, [3]uint64{4, 1<<40 + 1, 1<<40 + 13}))

	// It was fed "zzzzzzab-abc", and had the first match polled and the second queued.
	s := must(d.Resume(savedSnapshot))
	check(t, s.Feed(runsOf("d")))
	same(t, drain(s), matches([3]uint64{2, 2, 4}, [3]uint64{2, 4, 6}, [3]uint64{0, 6, 8}, [3]uint64{1, 9, 13}))
	same(t, s.Metadata(), []byte("offset 12"))
}

func TestTheWritersStillWriteFormat1(t *testing.T) {
	patterns := append(literals("ab", "abcd", "zz"),
		oracle.Pattern{Literal: []core.Run{run(0, 1<<40), run(math.MaxUint64, 1)}},
		oracle.Pattern{Range: []core.RangeRun{between('x', 2, 3), {Any: true, Min: 5, Max: core.Unbounded}}})
	d := compile(t, patterns, core.WithKind(core.LeftmostLongest), core.WithDeterministic(true), core.WithMetadata([]byte("names")))
	s := d.NewStream()
	s.SetMetadata([]byte("offset 12"))
	check(t, s.Feed(runsOf("zzzzzzab-abc")))
	s.Poll(make([]core.Match, 1))
	must(s.Ready(background, 1))
	same(t, must(d.MarshalBinary()), savedDictionary)
	same(t, s.Snapshot(), savedSnapshot)
}

// frame puts a valid header and checksums around any payload.
func frame(magic []byte, version uint32, payload []byte) []byte {
	data := binary.LittleEndian.AppendUint32(slices.Clone(magic[:8]), version)
	data = binary.LittleEndian.AppendUint64(data, uint64(len(payload)))
	data = binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
	return binary.LittleEndian.AppendUint32(append(data, payload...), crc32.ChecksumIEEE(payload))
}

func payloadOf(data []byte) []byte { return data[24 : len(data)-4] }

func TestDamageIsToldApart(t *testing.T) {
	d := must(core.Load(background, savedDictionary))
	for _, c := range []struct {
		good, other []byte
		newer       uint32
		open        func([]byte) error
	}{
		{savedDictionary, savedSnapshot, 3, func(data []byte) error { return errorOf(core.Load(background, data)) }},
		{savedSnapshot, savedDictionary, 5, func(data []byte) error { return errorOf(d.Resume(data)) }},
	} {
		for i := range c.good {
			wantError(t, c.open(c.good[:i]), core.ErrTruncated, "")
			altered, want := slices.Clone(c.good), core.ErrCorrupt
			if altered[i] ^= 0x10; i < 8 {
				want = core.ErrForeign
			}
			wantError(t, c.open(altered), want, "")
		}
		wantError(t, c.open(append(slices.Clone(c.good), 0)), core.ErrCorrupt, "1 bytes follow")
		wantError(t, c.open(c.other), core.ErrForeign, "it is a")
		wantError(t, c.open(frame(c.good, c.newer, nil)), core.ErrNewer, fmt.Sprint("format ", c.newer))
	}
	hugeCount := binary.AppendUvarint([]byte{0, 0, 0}, 1<<60)
	wantError(t, errorOf(core.Load(background, frame(savedDictionary, 1, hugeCount))), core.ErrCorrupt, "count exceeds")
	wantError(t, errorOf(compile(t, literals("ab")).Resume(savedSnapshot)), core.ErrWrongDictionary, "")
}

func TestSavingReplacesAFileAndLeavesNothingElse(t *testing.T) {
	d, folder := must(core.Load(background, savedDictionary)), t.TempDir()
	path := filepath.Join(folder, "patterns.rlem")
	check(t, os.WriteFile(path, []byte("old"), 0o600))
	wantError(t, errorOf(core.LoadFile(background, path)), core.ErrForeign, path)
	check(t, d.Save(path))
	same(t, must(must(core.LoadFile(background, path)).MarshalBinary()), savedDictionary)
	wantError(t, d.Save(filepath.Join(folder, "absent", "x")), os.ErrNotExist, "absent")
	if d.Save(folder) == nil || len(must(os.ReadDir(folder))) != 1 || must(os.Stat(path)).Mode().Perm() != 0o600 {
		t.Error("saving disturbed the folder or the file's permissions")
	}
}

// The fuzzers frame their input, or hardly any would get past the checksums.

func FuzzLoad(f *testing.F) {
	f.Add(payloadOf(savedDictionary))
	f.Fuzz(func(t *testing.T, payload []byte) {
		wantRefusal(t, errorOf(core.Load(background, payload)))
		d, err := core.Load(background, frame(savedDictionary, 1, payload))
		wantRefusal(t, err)
		if err == nil {
			saved, text := must(d.MarshalBinary()), runsOf("abcdzzxxxyyyyy")
			same(t, find(must(core.Load(background, saved)), text), find(d, text))
		}
	})
}

func FuzzResume(f *testing.F) {
	const digestField = 1 + 32
	dictionaries := make([]*core.Dictionary, len(kinds))
	for i, kind := range kinds {
		dictionaries[i] = must(core.Load(background, savedDictionary, core.WithKind(kind)))
		f.Add(uint8(i), payloadOf(savedSnapshot)[digestField:])
	}
	f.Fuzz(func(t *testing.T, kind uint8, rest []byte) {
		d := dictionaries[int(kind)%len(kinds)]
		digest := payloadOf(d.NewStream().Snapshot())[:digestField]
		s, err := d.Resume(frame(savedSnapshot, 1, append(digest, rest...)))
		wantRefusal(t, err)
		if err != nil {
			return
		}
		_ = s.Feed(runsOf("dzzab")) // it may be finished, or full
		s.Finish()
		out := make([]core.Match, 100)
		for _, m := range out[:s.Poll(out)] {
			if m.Pattern >= d.Len() || m.Start >= m.End || m.End > s.Position() {
				t.Fatalf("%v in a text of %d", m, s.Position())
			}
		}
		must(d.Resume(s.Snapshot()))
	})
}

func wantRefusal(t *testing.T, err error) {
	t.Helper()
	for _, known := range []error{nil, core.ErrTruncated, core.ErrCorrupt, core.ErrForeign, core.ErrNewer} {
		if errors.Is(err, known) {
			return
		}
	}
	t.Fatal(err)
}
