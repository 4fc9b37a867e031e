package main

// #include "shim.h"
import "C"

import (
	"encoding/json"
	"math"
	"time"
	"unsafe"

	"github.com/rlematch/rlematch/core"
)

func span(nanoseconds C.uint64_t) time.Duration {
	if nanoseconds > math.MaxInt64 {
		refuse(core.ErrInvalidArgument, "a unit of %d nanoseconds is more than 2^63-1", nanoseconds)
	}
	return time.Duration(nanoseconds)
}

//export goBuilderAddRule
func goBuilderAddRule(h handle, rule *C.const_char) C.rlem_status {
	return using(h, func(b *builder) error { return b.AddRule(C.GoString(need(rule, "rule"))) })
}

//export goBuilderSetSymbol
func goBuilderSetSymbol(h handle, name *C.const_char, symbol C.uint64_t) C.rlem_status {
	return using(h, func(b *builder) error {
		return b.Configure(core.WithSymbols(map[string]uint64{C.GoString(need(name, "name")): uint64(symbol)}))
	})
}

//export goBuilderSetUnit
func goBuilderSetUnit(h handle, nanoseconds, symbols C.uint64_t) C.rlem_status {
	return using(h, func(b *builder) error { return b.Configure(core.WithUnit(span(nanoseconds), uint64(symbols))) })
}

//export goBuilderRuleValues
func goBuilderRuleValues(h handle, rule C.size_t, data *unsafe.Pointer, size *C.size_t) C.rlem_status {
	return using(h, func(b *builder) error {
		if clamped(rule) >= b.Len() {
			refuse(core.ErrInvalidArgument, "there is no rule %d among %d", rule, b.Len())
		}
		names, numbers := b.RuleValues(int(rule))
		values := []any{}
		for _, name := range names {
			values = append(values, name)
		}
		for _, number := range numbers {
			values = append(values, min(max(number, -math.MaxFloat64), math.MaxFloat64))
		}
		return export(data, size, func() ([]byte, error) { return json.Marshal(values) })
	})
}

//export goDictHasRules
func goDictHasRules(h handle, out *C.int) C.rlem_status {
	return sharing(h, func(d dictionary) error {
		*need(out, "out") = flag(d.HasRules())
		return nil
	})
}

//export goDictForUnit
func goDictForUnit(h handle, nanoseconds, symbols C.uint64_t, timedOnly C.int, c handle, out *handle) C.rlem_status {
	return sharing(h, func(d dictionary) error {
		return deliver(out, func() (dictionary, error) {
			call := begin(c)
			defer call.end()
			return wrapDictionary(d.ForUnit(call.ctx, span(nanoseconds), uint64(symbols), timedOnly != 0))
		})
	})
}
