// Package wire frames saved data, and reads and writes its fields.
// docs/formats.md is the specification.
package wire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
)

// Errors, which the public package documents.
var (
	ErrTruncated = errors.New("data is truncated")
	ErrCorrupt   = errors.New("data has been altered")
	ErrForeign   = errors.New("data is in a foreign format")
	ErrNewer     = errors.New("data is from a newer version")
)

// Format is one sort of saved data.
type Format struct {
	Name    string
	Magic   string // 8 bytes
	Version uint32 // the newest that this code reads
}

// The versions. Data is written in the earliest that can hold it.
const (
	WithPatterns = 1
	WithRules    = 2
	// WithSharedGaps is only for snapshots, and those of rules need at least it.
	WithSharedGaps = 3
	// WithIntervals is only for snapshots, of a text that so far ends with an interval.
	WithIntervals = 4
)

// The formats.
var (
	Dictionary = Format{"dictionary", "RLEMDICT", WithRules}
	Snapshot   = Format{"stream snapshot", "RLEMSNAP", WithIntervals}
)

const (
	versionAt, lengthAt, headerSumAt = 8, 12, 20
	headerSize, sumSize              = 24, 4
)

func checksum(data []byte) uint32 { return crc32.ChecksumIEEE(data) }

// Writer appends fields.
type Writer struct{ data []byte }

// NewWriter leaves room for the header.
func NewWriter() *Writer { return &Writer{make([]byte, headerSize, 256)} }

// Number appends a varint.
func (w *Writer) Number(n uint64) { w.data = binary.AppendUvarint(w.data, n) }

// Flag appends 0 or 1.
func (w *Writer) Flag(b bool) {
	if b {
		w.Number(1)
	} else {
		w.Number(0)
	}
}

// Bytes appends a count and that many bytes.
func (w *Writer) Bytes(b []byte) {
	w.Number(uint64(len(b)))
	w.data = append(w.data, b...)
}

// Payload is what has been appended.
func (w *Writer) Payload() []byte { return w.data[headerSize:] }

// Seal returns the framed data.
func (w *Writer) Seal(f Format, version uint32) []byte {
	copy(w.data, f.Magic)
	binary.LittleEndian.PutUint32(w.data[versionAt:], version)
	binary.LittleEndian.PutUint64(w.data[lengthAt:], uint64(len(w.Payload())))
	binary.LittleEndian.PutUint32(w.data[headerSumAt:], checksum(w.data[:headerSumAt]))
	return binary.LittleEndian.AppendUint32(w.data, checksum(w.Payload()))
}

// Reader takes fields from a payload. After its first error it returns zeros.
type Reader struct {
	Version uint32

	data []byte
	at   int
	err  error
}

// Open checks the frame. The header has its own checksum, so that an altered
// length or version is not taken for truncation or for a newer format.
func Open(f Format, data []byte) (*Reader, error) {
	if !bytes.HasPrefix([]byte(f.Magic), data[:min(len(data), len(f.Magic))]) {
		for _, other := range []Format{Dictionary, Snapshot} {
			if bytes.HasPrefix(data, []byte(other.Magic)) {
				return nil, fmt.Errorf("%w: it is a %s, not a %s", ErrForeign, other.Name, f.Name)
			}
		}
		return nil, fmt.Errorf("%w: it is not an rlematch %s", ErrForeign, f.Name)
	}
	if len(data) < headerSize {
		return nil, fmt.Errorf("%w: %d bytes are less than the header of a %s", ErrTruncated, len(data), f.Name)
	}
	version, length := binary.LittleEndian.Uint32(data[versionAt:]), binary.LittleEndian.Uint64(data[lengthAt:])
	body := data[headerSize:]
	switch {
	case binary.LittleEndian.Uint32(data[headerSumAt:]) != checksum(data[:headerSumAt]) || version == 0:
		return nil, fmt.Errorf("%w: the header's checksum is wrong", ErrCorrupt)
	case version > f.Version:
		return nil, fmt.Errorf("%w: %s format %d, and this rlematch reads up to %d", ErrNewer, f.Name, version, f.Version)
	case len(body) < sumSize || uint64(len(body)-sumSize) < length:
		return nil, fmt.Errorf("%w: it ends after %d bytes, inside a payload of %d and its checksum", ErrTruncated, len(data), length)
	case uint64(len(body)-sumSize) > length:
		return nil, fmt.Errorf("%w: %d bytes follow its end", ErrCorrupt, uint64(len(body)-sumSize)-length)
	case binary.LittleEndian.Uint32(body[length:]) != checksum(body[:length]):
		return nil, fmt.Errorf("%w: the payload's checksum is wrong", ErrCorrupt)
	}
	return &Reader{Version: version, data: body[:length]}, nil
}

// Fail records that the field just read is wrong.
func (r *Reader) Fail(why string) {
	if r.err == nil {
		r.err = fmt.Errorf("%w: %s, before byte %d", ErrCorrupt, why, headerSize+r.at)
	}
	r.at = len(r.data)
}

// Number reads a varint.
func (r *Reader) Number() uint64 {
	n, size := binary.Uvarint(r.data[r.at:])
	if size <= 0 {
		r.Fail("a number is missing or too long")
		return 0
	}
	r.at += size
	return n
}

// UpTo reads a number that may not exceed most.
func (r *Reader) UpTo(most uint64, what string) uint64 {
	n := r.Number()
	if n > most {
		r.Fail(what + " is out of range")
		return 0
	}
	return n
}

// Flag reads 0 or 1.
func (r *Reader) Flag() bool { return r.UpTo(1, "a flag") == 1 }

// Count reads the number of items that follow, each of at least so many
// bytes. It is safe to allocate for them.
func (r *Reader) Count(leastBytes int) int {
	n := r.Number()
	if n > uint64((len(r.data)-r.at)/leastBytes) {
		r.Fail("a count exceeds the data")
		return 0
	}
	return int(n)
}

// Bytes reads a count and a copy of that many bytes.
func (r *Reader) Bytes() []byte {
	n := r.Count(1)
	r.at += n
	return append([]byte(nil), r.data[r.at-n:r.at]...)
}

// Err is the first error.
func (r *Reader) Err() error { return r.err }

// Close returns the first error, and counts unread bytes as one.
func (r *Reader) Close() error {
	if r.at < len(r.data) {
		r.Fail("the payload goes on after its last field")
	}
	return r.err
}
