package main

// #include "shim.h"
import "C"

import (
	"context"

	"github.com/rlematch/rlematch/core"
)

type builder struct {
	exclusive
	*core.Builder
	control     *control
	memoryLimit uint64
}

func (*builder) typeName() string { return "builder" }

// begin starts a call under the builder's control.
func (b *builder) begin() context.Context {
	call := b.control.begin()
	_ = b.Configure(core.WithCompileProgress(call.progress)) // this option refuses nothing
	return call.ctx
}

func configure(h handle, option core.Option) C.rlem_status {
	return withExclusive(h, func(b *builder) error { return b.Configure(option) })
}

//export goBuilderCreate
func goBuilderCreate(out *handle) C.rlem_status {
	return guard(func() error {
		return createHandle(out, func() (*builder, error) {
			b, err := core.NewBuilder()
			return &builder{Builder: b, memoryLimit: core.DefaultMemoryLimit}, err
		})
	})
}

//export goBuilderSetKind
func goBuilderSetKind(h handle, kind C.rlem_kind) C.rlem_status {
	return configure(h, core.WithKind(core.Kind(kind)))
}

//export goBuilderSetDeterministic
func goBuilderSetDeterministic(h handle, deterministic C.int) C.rlem_status {
	return configure(h, core.WithDeterministic(deterministic != 0))
}

//export goBuilderSetMemoryLimit
func goBuilderSetMemoryLimit(h handle, bytes C.uint64_t) C.rlem_status {
	return withExclusive(h, func(b *builder) error {
		b.memoryLimit = uint64(bytes)
		return b.Configure(core.WithMemoryLimit(b.memoryLimit))
	})
}

//export goBuilderSetMetadata
func goBuilderSetMetadata(h handle, data *C.const_char, size C.size_t) C.rlem_status {
	return withExclusive(h, func(b *builder) error { return b.Configure(core.WithMetadata(view[byte](data, size, "data"))) })
}

//export goBuilderSetControl
func goBuilderSetControl(h, c handle) C.rlem_status {
	return withExclusive(h, func(b *builder) error {
		b.control = optionalControl(c)
		return nil
	})
}

//export goBuilderAdd
func goBuilderAdd(h handle, runs *C.const_run, n C.size_t) C.rlem_status {
	return withExclusive(h, func(b *builder) error { return b.Add(view[core.Run](runs, n, "runs")) })
}

//export goBuilderAddMany
func goBuilderAddMany(h handle, patterns *C.const_text, offsets *C.const_size, n C.size_t) C.rlem_status {
	return withExclusive(h, func(b *builder) error {
		ctx := b.begin()
		if err := ctx.Err(); err != nil {
			return err
		}
		return b.AddMany(ctx, textOf(patterns), offsetsOf(offsets, n, "offsets"))
	})
}

//export goBuilderAddRanges
func goBuilderAddRanges(h handle, ranges *C.const_range, offsets *C.const_size, n C.size_t) C.rlem_status {
	return withExclusive(h, func(b *builder) error {
		ctx, bounds, longest := b.begin(), offsetsOf(offsets, n, "offsets"), 0
		if err := ctx.Err(); err != nil || len(bounds) == 0 {
			return err
		}
		for i := 1; i < len(bounds); i++ {
			// core checks a pattern only once it has been converted, so the size of that copy is checked here.
			switch runs := uint64(bounds[i] - bounds[i-1]); {
			case uint(bounds[i]) < uint(bounds[i-1]):
				refuse(core.ErrInvalidArgument, "offset %d is %d; offsets must not fall", i, bounds[i])
			case runs > core.MaxPatternRuns:
				refuse(core.ErrLimit, "pattern %d has more than %d runs", b.Len()+i-1, core.MaxPatternRuns)
			case runs*C.sizeof_rlem_range > b.memoryLimit:
				refuse(core.ErrLimit, "pattern %d takes %d bytes, and the memory limit is %d", b.Len()+i-1, runs*C.sizeof_rlem_range, b.memoryLimit)
			}
			longest = max(longest, bounds[i]-bounds[i-1])
		}
		given, room := view[C.rlem_range](ranges, C.size_t(bounds[len(bounds)-1]), "ranges"), make([]core.RangeRun, longest)
		return b.AddRanges(ctx, func(yield func([]core.RangeRun) bool) {
			for i := 1; i < len(bounds); i++ {
				pattern := room[:bounds[i]-bounds[i-1]]
				for k, r := range given[bounds[i-1]:bounds[i]] {
					pattern[k] = core.RangeRun{Symbol: uint64(r.symbol), Min: uint64(r.min), Max: uint64(r.max), Any: r.any != 0}
				}
				if !yield(pattern) {
					return
				}
			}
		})
	})
}

//export goBuilderCompile
func goBuilderCompile(h handle, out *handle) C.rlem_status {
	return withExclusive(h, func(b *builder) error {
		return createHandle(out, func() (dictionary, error) { return wrapDictionary(b.Compile(b.begin())) })
	})
}

//export goBuilderFree
func goBuilderFree(h handle) C.rlem_status { return freeHandle[*builder](h) }
