package main

// #include "shim.h"
import "C"

import (
	"unsafe"

	"github.com/rlematch/rlematch/core"
)

type dictionary struct{ *core.Dictionary }

func (dictionary) typeName() string { return "dictionary" }

func wrapDictionary(d *core.Dictionary, err error) (dictionary, error) { return dictionary{d}, err }

func describe(h handle, out *C.size_t, property func(*core.Dictionary) int) C.rlem_status {
	return withShared(h, func(d dictionary) error {
		*need(out, "out") = C.size_t(property(d.Dictionary))
		return nil
	})
}

//export goDictPatterns
func goDictPatterns(h handle, out *C.size_t) C.rlem_status {
	return describe(h, out, (*core.Dictionary).Len)
}

//export goDictMaxRuns
func goDictMaxRuns(h handle, out *C.size_t) C.rlem_status {
	return describe(h, out, (*core.Dictionary).MaxRuns)
}

//export goDictMemory
func goDictMemory(h handle, out *C.size_t) C.rlem_status {
	return describe(h, out, (*core.Dictionary).MemoryUsage)
}

//export goDictOptions
func goDictOptions(h handle, kind *C.rlem_kind, deterministic *C.int) C.rlem_status {
	return withShared(h, func(d dictionary) error {
		*need(kind, "kind"), *need(deterministic, "deterministic") = C.rlem_kind(d.Kind()), cBool(d.Deterministic())
		return nil
	})
}

//export goDictMetadata
func goDictMetadata(h handle, data *unsafe.Pointer, size *C.size_t) C.rlem_status {
	return withShared(h, func(d dictionary) error { return copyOut(data, size, infallible(d.Metadata)) })
}

//export goDictSave
func goDictSave(h handle, data *unsafe.Pointer, size *C.size_t) C.rlem_status {
	return withShared(h, func(d dictionary) error { return copyOut(data, size, d.MarshalBinary) })
}

//export goDictSaveFile
func goDictSaveFile(h handle, path *C.const_char) C.rlem_status {
	return withShared(h, func(d dictionary) error { return d.Save(C.GoString(need(path, "path"))) })
}

func (c *call) loadOptions(memoryLimit C.uint64_t) []core.Option {
	return []core.Option{core.WithMemoryLimit(uint64(memoryLimit)), core.WithCompileProgress(c.progress)}
}

//export goDictLoad
func goDictLoad(data *C.const_char, size C.size_t, memoryLimit C.uint64_t, c handle, out *handle) C.rlem_status {
	return guard(func() error {
		return createHandle(out, func() (dictionary, error) {
			call := begin(c)
			defer call.end()
			return wrapDictionary(core.Load(call.ctx, view[byte](data, size, "data"), call.loadOptions(memoryLimit)...))
		})
	})
}

//export goDictLoadFile
func goDictLoadFile(path *C.const_char, memoryLimit C.uint64_t, c handle, out *handle) C.rlem_status {
	return guard(func() error {
		return createHandle(out, func() (dictionary, error) {
			call := begin(c)
			defer call.end()
			return wrapDictionary(core.LoadFile(call.ctx, C.GoString(need(path, "path")), call.loadOptions(memoryLimit)...))
		})
	})
}

//export goDictFree
func goDictFree(h handle) C.rlem_status { return freeHandle[dictionary](h) }
