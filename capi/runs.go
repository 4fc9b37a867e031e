package main

// #include "shim.h"
import "C"

import (
	"fmt"
	"unsafe"

	"github.com/rlematch/rlematch/core"
)

//export goEncode
func goEncode(text *C.const_text, c handle, runs **C.rlem_run, n *C.size_t) C.rlem_status {
	return guard(func() error {
		need(n, "n")
		call := begin(c)
		defer call.end()
		return gather(untyped(runs), n, func(r *result[core.Run]) error {
			return textOf(text).Visit(call.ctx, r.add, call.options...)
		})
	})
}

//export goLength
func goLength(text *C.const_text, c handle, length *C.uint64_t) C.rlem_status {
	return guard(func() error {
		need(length, "length")
		call := begin(c)
		defer call.end()
		symbols, err := textOf(text).Length(call.ctx, call.options...)
		*length = C.uint64_t(symbols)
		return err
	})
}

//export goDecode
func goDecode(runs *C.const_run, n C.size_t, integerType C.rlem_type, out unsafe.Pointer, room C.size_t, written *C.size_t) C.rlem_status {
	return guard(func() error {
		need(written, "written")
		length, err := typeOf(integerType).decode((*byte)(out), room, view[core.Run](runs, n, "runs"))
		*written = C.size_t(length)
		return err
	})
}

//export goCompare
func goCompare(a *C.const_run, nA C.size_t, b *C.const_run, nB C.size_t, order *C.int) C.rlem_status {
	return guard(func() error {
		*need(order, "order") = C.int(core.Compare(view[core.Run](a, nA, "a"), view[core.Run](b, nB, "b")))
		return nil
	})
}

//export goSort
func goSort(strings *C.const_text, offsets *C.const_size, n C.size_t, c handle, order *C.size_t) C.rlem_status {
	return guard(func() error {
		call, out := begin(c), view[int](order, n, "order")
		defer call.end()
		list, err := textOf(strings).Split(call.ctx, offsetsOf(offsets, n, "offsets"))
		if err != nil {
			return err
		}
		sorted, err := core.SortedOrder(call.ctx, list, call.options...)
		copy(out, sorted)
		return err
	})
}

//export goWiden
func goWiden(runs *C.const_run, n C.size_t, tolerance C.double, out *C.rlem_range, written *C.size_t) C.rlem_status {
	return guard(func() error {
		need(written, "written")
		ranges := view[C.rlem_range](out, n, "out")
		widened, err := core.Widen(view[core.Run](runs, n, "runs"), float64(tolerance))
		for i, r := range widened {
			ranges[i] = C.rlem_range{symbol: C.uint64_t(r.Symbol), min: C.uint64_t(r.Min), max: C.uint64_t(r.Max)}
		}
		*written = C.size_t(len(widened))
		return err
	})
}

//export goAround
func goAround(lengths *C.const_double, n C.size_t, tolerance, slack C.double, out *C.rlem_range) C.rlem_status {
	return guard(func() error {
		ranges := view[C.rlem_range](out, n, "ranges")
		if _, err := core.Around(0, 1, float64(tolerance), float64(slack)); err != nil {
			return err
		}
		for i, length := range view[float64](lengths, n, "lengths") {
			r, err := core.Around(0, length, float64(tolerance), float64(slack))
			if err != nil {
				return fmt.Errorf("run %d: %w", i, err)
			}
			ranges[i].min, ranges[i].max = C.uint64_t(r.Min), C.uint64_t(r.Max)
		}
		return nil
	})
}
