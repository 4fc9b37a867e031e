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

func durationOf(nanoseconds C.uint64_t) time.Duration {
	if nanoseconds > math.MaxInt64 {
		refuse(core.ErrInvalidArgument, "a unit of %d nanoseconds is more than 2^63-1", nanoseconds)
	}
	return time.Duration(nanoseconds)
}

//export goBuilderAddRule
func goBuilderAddRule(h handle, rule *C.const_char) C.rlem_status {
	return withExclusive(h, func(b *builder) error { return b.AddRule(C.GoString(need(rule, "rule"))) })
}

//export goBuilderSetSymbol
func goBuilderSetSymbol(h handle, name *C.const_char, symbol C.uint64_t) C.rlem_status {
	return withExclusive(h, func(b *builder) error {
		return b.Configure(core.WithSymbols(map[string]uint64{C.GoString(need(name, "name")): uint64(symbol)}))
	})
}

//export goBuilderSetUnit
func goBuilderSetUnit(h handle, nanoseconds, symbols C.uint64_t) C.rlem_status {
	return withExclusive(h, func(b *builder) error { return b.Configure(core.WithUnit(durationOf(nanoseconds), uint64(symbols))) })
}

//export goBuilderRuleValues
func goBuilderRuleValues(h handle, rule C.size_t, data *unsafe.Pointer, size *C.size_t) C.rlem_status {
	return withExclusive(h, func(b *builder) error {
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
		return copyOut(data, size, func() ([]byte, error) { return json.Marshal(values) })
	})
}

//export goDictHasRules
func goDictHasRules(h handle, out *C.int) C.rlem_status {
	return withShared(h, func(d dictionary) error {
		*need(out, "out") = cBool(d.HasRules())
		return nil
	})
}

//export goDictRule
func goDictRule(h handle, index C.size_t, out **C.char) C.rlem_status {
	return withShared(h, func(d dictionary) error {
		rule, ok := d.Rule(clamped(index))
		if !ok {
			refuse(core.ErrInvalidArgument, "the dictionary has no rule %d", index)
		}
		return gather(untyped(out), new(C.size_t), func(r *result[byte]) error { return r.add([]byte(rule + "\x00")) })
	})
}

//export goDictSymbol
func goDictSymbol(h handle, name *C.const_char, symbol *C.uint64_t, found *C.int) C.rlem_status {
	return withShared(h, func(d dictionary) error {
		own, ok := d.Symbol(C.GoString(need(name, "name")))
		*need(symbol, "symbol"), *need(found, "found") = C.uint64_t(own), cBool(ok)
		return nil
	})
}

//export goDictForUnit
func goDictForUnit(h handle, nanoseconds, symbols C.uint64_t, timedOnly C.int, c handle, out *handle) C.rlem_status {
	return withShared(h, func(d dictionary) error {
		return createHandle(out, func() (dictionary, error) {
			call := begin(c)
			defer call.end()
			return wrapDictionary(d.ForUnit(call.ctx, durationOf(nanoseconds), uint64(symbols), timedOnly != 0))
		})
	})
}

//export goParseDuration
func goParseDuration(amount *C.const_char, data *unsafe.Pointer, size *C.size_t) C.rlem_status {
	return guard(func() error {
		return copyOut(data, size, func() ([]byte, error) {
			nanoseconds, err := core.ParseDuration(C.GoString(need(amount, "amount")))
			if err != nil {
				return nil, err
			}
			return []byte(nanoseconds.RatString()), nil
		})
	})
}

//export goDictWarnings
func goDictWarnings(h handle, text *C.const_text, out **C.rlem_warning, n *C.size_t) C.rlem_status {
	return withShared(h, func(d dictionary) error {
		need(n, "n")
		var warnings []core.Warning
		if text == nil {
			warnings = d.Warnings()
		} else {
			warnings = d.WarningsFor(viewText(text, true))
		}
		// One block holds the structs, and after them the messages.
		block, offsets := make([]byte, len(warnings)*C.sizeof_rlem_warning), make([]int, len(warnings))
		for i, warning := range warnings {
			offsets[i], block = len(block), append(append(block, warning.Message...), 0)
		}
		if err := gather(untyped(out), new(C.size_t), func(r *result[byte]) error { return r.add(block) }); err != nil {
			return err
		}
		for i, warning := range warnings {
			message := (*C.char)(unsafe.Add(unsafe.Pointer(*out), offsets[i]))
			unsafe.Slice(*out, len(warnings))[i] = C.rlem_warning{rule: C.size_t(warning.Rule), message: message}
		}
		*n = C.size_t(len(warnings))
		return nil
	})
}
