package main

// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"sync"
	"unsafe"

	"github.com/rlematch/rlematch/core"
)

//export goDictScan
func goDictScan(h handle, text *C.const_text, c handle, callback C.rlem_match_fn, user C.uintptr_t) C.rlem_status {
	return withShared(h, func(d dictionary) error {
		if callback == nil {
			refuse(core.ErrInvalidArgument, "callback is NULL")
		}
		call := begin(c)
		defer call.end()
		return d.Scan(call.ctx, textOf(text), func(batch []core.Match) error {
			if C.shim_call_matches(callback, user, (*C.rlem_match)(unsafe.Pointer(&batch[0])), C.size_t(len(batch))) != 0 {
				return errCancelled
			}
			return nil
		}, call.options...)
	})
}

// matchResult is the matches of one call. It is pooled together with its options, since allocating those would take
// longer than a small search does.
type matchResult struct {
	result[core.Match]
	limit            int
	allocator, total core.SearchOption
	keep             func([]core.Match) error
	options          []core.SearchOption
}

var matchResults = sync.Pool{New: func() any {
	r := new(matchResult)
	r.allocator = core.WithAllocator(func(_ []core.Match, capacity int) ([]core.Match, error) {
		err := r.reserve(capacity)
		return r.items, err
	})
	r.total = core.WithTotal(func(total uint64) error {
		if total > uint64(r.limit) {
			return core.ErrTooManyMatches
		}
		return r.reserve(int(total))
	})
	r.keep = func(batch []core.Match) error {
		if len(r.items)+len(batch) > r.limit {
			return core.ErrTooManyMatches
		}
		return r.add(batch)
	}
	return r
}}

// gatherMatches is gather for a search, which must pass the result's options on. It then either passes its
// outcome to found, or its batches to keep.
func (c *call) gatherMatches(out **C.rlem_match, n *C.size_t, search func(*matchResult) error) error {
	r := matchResults.Get().(*matchResult)
	defer matchResults.Put(r)
	r.limit, r.options = c.maxMatches, append(append(r.options[:0], c.options...), r.allocator, r.total)
	defer clear(r.options)
	err := r.gather(untyped(out), n, func() error { return search(r) })
	if errors.Is(err, core.ErrTooManyMatches) {
		return fmt.Errorf("%w: more than %d; use rlem_dict_scan, a cursor or rlem_dict_count, or raise rlem_control_set_max_matches",
			core.ErrTooManyMatches, r.limit)
	}
	return err
}

// found takes the outcome of a search that has used the result's allocator.
func (r *matchResult) found(matches []core.Match, err error) error {
	r.items = r.items[:len(matches)]
	return err
}

//export goDictFind
func goDictFind(h handle, text *C.const_text, c handle, matches **C.rlem_match, n *C.size_t) C.rlem_status {
	return withShared(h, func(d dictionary) error {
		need(n, "n")
		call := begin(c)
		defer call.end()
		return call.gatherMatches(matches, n, func(r *matchResult) error {
			return r.found(d.FindAll(call.ctx, textOf(text), r.options...))
		})
	})
}

//export goDictFindMany
func goDictFindMany(h handle, texts *C.const_text, offsets *C.const_size, n C.size_t, c handle, matches **C.rlem_match, matchOffsets *C.size_t) C.rlem_status {
	return withShared(h, func(d dictionary) error {
		call, bounds, firsts := begin(c), offsetsOf(offsets, n, "offsets"), offsetsOf(matchOffsets, n, "match_offsets")
		defer call.end()
		clear(firsts)
		if n == 0 { // either array may then be NULL
			firsts = make([]int, len(bounds))
		}
		return call.gatherMatches(matches, new(C.size_t), func(r *matchResult) error {
			return r.found(d.FindManyFlat(call.ctx, textOf(texts), bounds, firsts, r.options...))
		})
	})
}

//export goDictCount
func goDictCount(h handle, text *C.const_text, c handle, counts *C.uint64_t, room C.size_t) C.rlem_status {
	return withShared(h, func(d dictionary) error {
		call, out := begin(c), view[uint64](counts, room, "counts")
		defer call.end()
		if len(out) < d.Len() {
			refuse(core.ErrInvalidArgument, "cap is %d, and there are %d patterns", room, d.Len())
		}
		found, err := d.Count(call.ctx, textOf(text), call.options...)
		copy(out, found)
		return err
	})
}

//export goDictCountMany
func goDictCountMany(h handle, texts *C.const_text, offsets *C.const_size, n C.size_t, c handle, counts *C.uint64_t, room C.size_t) C.rlem_status {
	return withShared(h, func(d dictionary) error {
		call := begin(c)
		defer call.end()
		return d.CountMany(call.ctx, textOf(texts), offsetsOf(offsets, n, "offsets"), view[uint64](counts, room, "counts"), call.options...)
	})
}

//export goDictSummarizeMany
func goDictSummarizeMany(h handle, texts *C.const_text, offsets *C.const_size, n C.size_t, summary C.rlem_summary, c handle, out *C.int64_t, room C.size_t) C.rlem_status {
	return withShared(h, func(d dictionary) error {
		call := begin(c)
		defer call.end()
		return d.SummarizeMany(call.ctx, textOf(texts), offsetsOf(offsets, n, "offsets"), core.Summary(summary), view[int64](out, room, "out"), call.options...)
	})
}

//export goDictContains
func goDictContains(h handle, text *C.const_text, c handle, found *C.int) C.rlem_status {
	return withShared(h, func(d dictionary) error {
		need(found, "found")
		call := begin(c)
		defer call.end()
		contains, err := d.Contains(call.ctx, textOf(text), call.options...)
		*found = cBool(contains)
		return err
	})
}

type cursor struct {
	exclusive
	*core.Cursor
}

func (*cursor) typeName() string { return "cursor" }

//export goCursorCreate
func goCursorCreate(h handle, text *C.const_text, out *handle) C.rlem_status {
	return withShared(h, func(d dictionary) error {
		return createHandle(out, func() (*cursor, error) {
			c, err := d.NewCursor(textOf(text))
			return &cursor{Cursor: c}, err
		})
	})
}

//export goCursorRead
func goCursorRead(h, c handle, out *C.rlem_match, room C.size_t, n *C.size_t, fill C.int) C.rlem_status {
	return withExclusive(h, func(cur *cursor) error {
		need(n, "n")
		call, read := begin(c), cur.Next
		defer call.end()
		if fill != 0 {
			read = cur.Read
		}
		count, err := read(call.ctx, matchBuffer(out, room), call.options...)
		*n = C.size_t(count)
		return err
	})
}

//export goCursorFree
func goCursorFree(h handle) C.rlem_status { return freeHandle[*cursor](h) }
