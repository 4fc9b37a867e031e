// Package ancestor is the paper's colored ancestor threshold reporting
// (section 4.1): given a node of a tree, a color and a limit, report the marks
// of that color on the way to the root that weigh at most the limit. A query
// costs one predecessor search and constant time for each mark reported.
//
// The three parts are the paper's. The first color ancestor is a predecessor
// search among the places, in preorder, at which the answer changes. Each
// color's induced tree is laid out one heavy path after another, so that path
// minima are range minima, and a level ancestor is a step along the array.
// Each heavy path lists the points at which the way to the root joins the
// paths above it, lightest first, so a query visits no path in vain.
//
//	paper                   here
//	Lemma 5                 Index.Report
//	first color ancestor    Index.firstColored
//	induced tree            Index.induceTrees
//	path minima             Index.segment, with package minima
package ancestor

import (
	"slices"

	"github.com/rlematch/rlematch/core/internal/minima"
	"github.com/rlematch/rlematch/core/internal/pace"
	"github.com/rlematch/rlematch/core/internal/predecessor"
	"github.com/rlematch/rlematch/core/internal/radix"
	"github.com/rlematch/rlematch/core/internal/rle"
)

const none = ^uint32(0)

// Mark is a colored weight on the node whose subtree is [Enter, Exit) in
// preorder. A node may have many marks of one color.
type Mark struct {
	Enter, Exit   uint32
	Color, Weight uint32
}

// Index answers queries about a fixed list of marks. A mark's place is its
// position in the layout of heavy paths.
type Index struct {
	firstChange []uint32                 // by color: where its changes start; and then where the last end
	changes     predecessor.Sets[uint32] // the nodes at which the nearest mark of a color changes
	nearest     []uint32                 // by change: the place of the nearest mark from there on

	markAt []uint32 // by place
	pathOf []uint32 // by place
	paths  []path   // and then one that only ends the last
	joins  []uint32 // for each path, the places at which its way to the root joins higher paths
	minima minima.Table
}

type path struct{ top, firstJoin uint32 }

// New indexes marks whose colors are below colors.
func New(marks []Mark, colors int, meter *pace.Meter) *Index {
	x := &Index{}
	preorder := radix.Identity(len(marks))
	sorter := radix.Sorter{Meter: meter}
	sorter.By(preorder, func(m uint32) uint64 { return uint64(marks[m].Color)<<32 | uint64(marks[m].Enter) })
	parents := x.induceTrees(marks, preorder, colors, meter)
	places := x.layOutPaths(marks, preorder, parents, meter)
	for i, node := range x.nearest {
		if node != none {
			x.nearest[i] = places[node]
		}
	}
	x.listJoins(parents, places, meter)
	return x
}

// induceTrees returns the parent of each mark in its color's tree, and records
// where the nearest mark changes. Marks go by their position in preorder.
func (x *Index) induceTrees(marks []Mark, preorder []uint32, colors int, meter *pace.Meter) []uint32 {
	parents := make([]uint32, len(preorder))
	x.firstChange = make([]uint32, colors+1)
	x.changes.Keys, x.nearest = make([]uint32, 0, 2*len(marks)), make([]uint32, 0, 2*len(marks))
	node := uint32(0)
	for color := range uint32(colors) {
		meter.Step(1)
		open := none
		change := func(at uint32) {
			if n := len(x.nearest); n > int(x.firstChange[color]) && x.changes.Keys[n-1] == at {
				x.nearest[n-1] = open
				return
			}
			x.changes.Keys, x.nearest = append(x.changes.Keys, at), append(x.nearest, open)
		}
		closeUpTo := func(at uint32) {
			for open != none && marks[preorder[open]].Exit <= at {
				exit := marks[preorder[open]].Exit
				open = parents[open]
				change(exit)
			}
		}
		for ; int(node) < len(preorder) && marks[preorder[node]].Color == color; node++ {
			meter.Step(4)
			enter := marks[preorder[node]].Enter
			closeUpTo(enter)
			parents[node], open = open, node
			change(enter)
		}
		closeUpTo(none)
		x.firstChange[color+1] = uint32(len(x.nearest))
	}
	x.nearest = rle.Trim(x.nearest)
	x.changes.IndexAll(x.firstChange)
	return parents
}

// layOutPaths gives each mark its place. A path goes on into the child with
// the most leaves, which makes the lists of joins as short as they can be.
func (x *Index) layOutPaths(marks []Mark, preorder, parents []uint32, meter *pace.Meter) []uint32 {
	n := len(parents)
	leaves, heavy := make([]uint32, n), slices.Repeat([]uint32{none}, n)
	for node := n - 1; node >= 0; node-- {
		leaves[node] = max(leaves[node], 1)
		if parent := parents[node]; parent != none {
			leaves[parent] += leaves[node]
			if heavy[parent] == none || leaves[node] > leaves[heavy[parent]] {
				heavy[parent] = uint32(node)
			}
		}
	}
	places, weights := leaves, make([]uint32, 0, n)
	x.markAt, x.pathOf = make([]uint32, 0, n), make([]uint32, 0, n)
	for top, parent := range parents {
		if parent != none && heavy[parent] == uint32(top) {
			continue
		}
		x.paths = append(x.paths, path{top: uint32(len(weights))})
		for node := uint32(top); node != none; node = heavy[node] {
			meter.Step(4)
			places[node] = uint32(len(weights))
			weights = append(weights, marks[preorder[node]].Weight)
			x.markAt = append(x.markAt, preorder[node])
			x.pathOf = append(x.pathOf, uint32(len(x.paths)-1))
		}
	}
	x.paths = rle.Trim(append(x.paths, path{top: uint32(n)}))
	x.minima = minima.New(weights)
	return places
}

// listJoins visits the paths in order, so those above one are done before it.
func (x *Index) listJoins(parents, places []uint32, meter *pace.Meter) {
	for node, parent := range parents {
		meter.Step(4)
		p := x.pathOf[places[node]]
		if x.paths[p].top != places[node] {
			continue
		}
		if parent != none {
			join := places[parent]
			first := len(x.joins)
			x.joins = append(x.joins, x.joinsAbove(join)...)
			at, weight := first, x.downTo(join).weight
			for at < len(x.joins) && x.downTo(x.joins[at]).weight < weight {
				at++
			}
			x.joins = slices.Insert(x.joins, at, join)
		}
		x.paths[p+1].firstJoin = uint32(len(x.joins))
	}
	x.joins = rle.Trim(x.joins)
}

// Bytes is the memory held.
func (x *Index) Bytes() int {
	return rle.Bytes(x.firstChange) + x.changes.Bytes() + rle.Bytes(x.nearest) + rle.Bytes(x.markAt) +
		rle.Bytes(x.pathOf) + rle.Bytes(x.paths) + rle.Bytes(x.joins) + x.minima.Bytes()
}
