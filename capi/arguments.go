package main

// #include "shim.h"
import "C"

import (
	"math"
	"unsafe"

	"github.com/rlematch/rlematch/core"
)

// No process has an array of more bytes than this.
const greatestArray = 1 << 47

// need returns a pointer argument, and refuses NULL.
func need[T any](argument *T, name string) *T {
	if argument == nil {
		refuse(core.ErrInvalidArgument, "%s is NULL", name)
	}
	return argument
}

// view is the caller's array as a slice of a Go type with the same layout.
func view[T, CType any](data *CType, n C.size_t, name string) []T {
	var element T
	if n == 0 {
		return nil
	}
	if uintptr(n) > greatestArray/unsafe.Sizeof(element) {
		refuse(core.ErrInvalidArgument, "%s cannot have %d elements", name, n)
	}
	return unsafe.Slice((*T)(unsafe.Pointer(need(data, name))), n)
}

func matchBuffer(out *C.rlem_match, room C.size_t) []core.Match {
	if room == 0 {
		refuse(core.ErrInvalidArgument, "cap is 0, so the result could not be told from the end")
	}
	return view[core.Match](out, room, "out")
}

func clamped(n C.size_t) int { return int(min(n, math.MaxInt)) }

func cBool(b bool) C.int {
	if b {
		return 1
	}
	return 0
}

// offsetsOf views the n+1 offsets of n strings. If n+1 wraps around, view is given n, and refuses it.
func offsetsOf(offsets *C.size_t, n C.size_t, name string) []int {
	if n == 0 && offsets == nil {
		return nil
	}
	return view[int](offsets, max(n+1, n), name)
}

// integerType is what can be done with an array whose type is known only at run time.
type integerType struct {
	column func(data *byte, n C.size_t, name string) core.Column
	decode func(out *byte, room C.size_t, runs []core.Run) (int, error)
}

func typeFor[T core.Integer]() integerType {
	return integerType{
		func(data *byte, n C.size_t, name string) core.Column { return core.ColumnOf(view[T](data, n, name)) },
		func(out *byte, room C.size_t, runs []core.Run) (int, error) {
			return core.DecodeInto(view[T](out, room, "out"), runs)
		},
	}
}

var integerTypes = [...]integerType{
	C.RLEM_U8: typeFor[uint8](), C.RLEM_U16: typeFor[uint16](), C.RLEM_U32: typeFor[uint32](), C.RLEM_U64: typeFor[uint64](),
	C.RLEM_I8: typeFor[int8](), C.RLEM_I16: typeFor[int16](), C.RLEM_I32: typeFor[int32](), C.RLEM_I64: typeFor[int64](),
}

func typeOf(t C.rlem_type) *integerType {
	if t < C.RLEM_U8 || t > C.RLEM_I64 {
		refuse(core.ErrInvalidArgument, "there is no integer type %d", t)
	}
	return &integerTypes[t]
}

func columnOf(t C.rlem_type, data unsafe.Pointer, n C.size_t, name string) core.Column {
	switch t {
	case C.RLEM_F32:
		return core.FloatsOf(view[float32]((*byte)(data), n, name))
	case C.RLEM_F64:
		return core.FloatsOf(view[float64]((*byte)(data), n, name))
	}
	return typeOf(t).column((*byte)(data), n, name)
}

// textOf views a text to be read. An empty one suits every call, whatever its types say.
func textOf(t *C.rlem_text) core.Text { return viewText(t, false) }

func viewText(t *C.rlem_text, keepEmptyType bool) core.Text {
	need(t, "the text")
	switch {
	case t.reserved != 0 && t.layout != C.RLEM_INTERVALS:
		refuse(core.ErrInvalidArgument, "the text's reserved field is not 0")
	case t.layout < C.RLEM_RUNS || t.layout > C.RLEM_INTERVALS:
		refuse(core.ErrInvalidArgument, "there is no layout %d", t.layout)
	case t.count == 0 && !keepEmptyType:
		return core.Text{}
	case t.layout == C.RLEM_RUNS:
		return core.FromRuns(view[core.Run]((*byte)(t.data), t.count, "the text's data"))
	case t.layout == C.RLEM_CHUNKS:
		return chunksOf(view[C.rlem_text]((*byte)(t.data), t.count, "the text's data"), keepEmptyType)
	}
	symbols := columnOf(t.symbol_type, t.data, t.count, "the text's data")
	if t.table != nil {
		symbols = symbols.Through(view[uint64](t.table, t.table_size, "the text's table"))
	}
	switch t.layout {
	case C.RLEM_DENSE:
		return core.FromDense(symbols)
	case C.RLEM_DENSE_AXIS:
		return core.FromDenseAxis(symbols, clamped(C.size_t(t.start)), clamped(C.size_t(t.end)))
	}
	extents := columnOf(t.extent_type, t.extents, t.count, "the text's extents")
	switch t.layout {
	case C.RLEM_COLUMNS:
		return core.FromColumns(symbols, extents)
	case C.RLEM_RUN_ENDS:
		return core.FromRunEnds(symbols, extents)
	case C.RLEM_INTERVALS:
		return intervalsOf(t, symbols, extents)
	}
	return core.FromRunEndsSlice(symbols, extents, uint64(t.start), uint64(t.end))
}

// intervalsOf finds the starts and the gap in fields that are named for other layouts, since the struct cannot grow.
func intervalsOf(t *C.rlem_text, symbols, ends core.Column) core.Text {
	starts := columnOf(t.extent_type, *(*unsafe.Pointer)(unsafe.Pointer(&t.start)), t.count, "the text's starts")
	switch gap := uint64(t.end); t.reserved {
	case C.RLEM_F32:
		return core.FromIntervals(symbols, starts, ends, float32(math.Float64frombits(gap)))
	case C.RLEM_F64:
		return core.FromIntervals(symbols, starts, ends, math.Float64frombits(gap))
	default:
		if t.reserved != 0 {
			refuse(core.ErrInvalidArgument, "the text's reserved field is not 0, nor a type of float")
		}
		return core.FromIntervals(symbols, starts, ends, gap)
	}
}

func chunksOf(chunks []C.rlem_text, keepEmptyType bool) core.Text {
	texts := make([]core.Text, len(chunks))
	for i := range chunks {
		if chunks[i].layout == C.RLEM_CHUNKS {
			refuse(core.ErrInvalidArgument, "chunk %d is made of chunks itself", i)
		}
		texts[i] = viewText(&chunks[i], keepEmptyType)
	}
	return core.Concat(texts...)
}
