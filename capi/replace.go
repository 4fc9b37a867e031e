package main

// #include "shim.h"
import "C"

import (
	"context"
	"slices"

	"github.com/rlematch/rlematch/core"
)

//export goDictReplace
func goDictReplace(h handle, text, replacements *C.const_text, offsets *C.const_size, n C.size_t, c handle, runs **C.rlem_run, nRuns *C.size_t) C.rlem_status {
	return withShared(h, func(d dictionary) error {
		return gatherRuns(c, runs, nRuns, func(ctx context.Context, options ...core.SearchOption) ([]core.Run, error) {
			return d.ReplaceFrom(ctx, textOf(text), textOf(replacements), offsetsOf(offsets, n, "offsets"), options...)
		})
	})
}

// gatherRuns keeps the output of replacing out of Go's heap.
func gatherRuns(c handle, runs **C.rlem_run, n *C.size_t, replace func(context.Context, ...core.SearchOption) ([]core.Run, error)) error {
	call := begin(c)
	defer call.end()
	return gather(untyped(runs), n, func(r *result[core.Run]) error {
		expect := core.WithTotal(func(runs uint64) error { return r.reserve(int(runs)) })
		_, err := replace(call.ctx, append(slices.Clip(call.options), core.WithOutput(r.add), expect)...)
		return err
	})
}

type replacer struct {
	exclusive
	*core.Replacer
}

func (*replacer) typeName() string { return "replacer" }

//export goReplacerCreate
func goReplacerCreate(h handle, replacements *C.const_text, offsets *C.const_size, n C.size_t, out *handle) C.rlem_status {
	return withShared(h, func(d dictionary) error {
		return createHandle(out, func() (*replacer, error) {
			r, err := d.NewReplacerFrom(textOf(replacements), offsetsOf(offsets, n, "offsets"))
			return &replacer{Replacer: r}, err
		})
	})
}

//export goReplacerFeed
func goReplacerFeed(h handle, chunk *C.const_text, c handle, runs **C.rlem_run, n *C.size_t) C.rlem_status {
	return withExclusive(h, func(r *replacer) error {
		return gatherRuns(c, runs, n, func(ctx context.Context, options ...core.SearchOption) ([]core.Run, error) {
			return r.Feed(ctx, textOf(chunk), options...)
		})
	})
}

//export goReplacerFinish
func goReplacerFinish(h, c handle, runs **C.rlem_run, n *C.size_t) C.rlem_status {
	return withExclusive(h, func(r *replacer) error { return gatherRuns(c, runs, n, r.Finish) })
}

//export goReplacerFree
func goReplacerFree(h handle) C.rlem_status { return freeHandle[*replacer](h) }
