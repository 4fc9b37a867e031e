package main

// #include "shim.h"
import "C"

import (
	"context"

	"github.com/rlematch/rlematch/core"
)

//export goDictReplace
func goDictReplace(h handle, text, replacements *C.const_text, offsets *C.const_size, n C.size_t, c handle, runs **C.rlem_run, nRuns *C.size_t) C.rlem_status {
	return sharing(h, func(d dictionary) error {
		return export(untyped(runs), nRuns, func() ([]core.Run, error) {
			call := begin(c)
			defer call.end()
			list, err := textOf(replacements).Split(call.ctx, offsetsOf(offsets, n, "offsets"))
			if err != nil {
				return nil, err
			}
			return d.Replace(call.ctx, textOf(text), list, call.options...)
		})
	})
}

type replacer struct {
	exclusive
	*core.Replacer
}

func (*replacer) typeName() string { return "replacer" }

//export goReplacerCreate
func goReplacerCreate(h handle, replacements *C.const_text, offsets *C.const_size, n C.size_t, out *handle) C.rlem_status {
	return sharing(h, func(d dictionary) error {
		return deliver(out, func() (*replacer, error) {
			list, err := textOf(replacements).Split(context.Background(), offsetsOf(offsets, n, "offsets"))
			if err != nil {
				return nil, err
			}
			r, err := d.NewReplacer(list)
			return &replacer{Replacer: r}, err
		})
	})
}

//export goReplacerFeed
func goReplacerFeed(h handle, chunk *C.const_text, c handle, runs **C.rlem_run, n *C.size_t) C.rlem_status {
	return using(h, func(r *replacer) error {
		call := begin(c)
		defer call.end()
		return export(untyped(runs), n, func() ([]core.Run, error) { return r.Feed(call.ctx, textOf(chunk), call.options...) })
	})
}

//export goReplacerFinish
func goReplacerFinish(h, c handle, runs **C.rlem_run, n *C.size_t) C.rlem_status {
	return using(h, func(r *replacer) error {
		call := begin(c)
		defer call.end()
		return export(untyped(runs), n, func() ([]core.Run, error) { return r.Finish(call.ctx, call.options...) })
	})
}

//export goReplacerFree
func goReplacerFree(h handle) C.rlem_status { return freeHandle[*replacer](h) }
