// What does not escape is not allocated.
package main

import (
	"fmt"
	"sort"
	"strconv"
	"testing"
)

type point struct{ x, y, z int }

var (
	sink  int
	kept  *point
	input = []byte("some bytes")
	words = map[string]int{"some bytes": 1}
)

//go:noinline
func norm(p *point) int { return p.x + p.y + p.z }

//go:noinline
func pass(p *point) *point { return p }

//go:noinline
func count(values ...any) int { return len(values) }

func even(p *point, n int) bool { return n == 0 || odd(p, n-1) }
func odd(p *point, n int) bool  { return n != 0 && even(p, n-1) }

func main() {
	for _, body := range []func(){
		func() { sink = norm(pass(&point{1, 2, sink})) },
		func() { kept = pass(&point{1, 2, sink}) },
		func() { sink = count(sink, "text", point{}) },
		func() { p := point{}; defer func() { sink = p.x }(); p.x++ },
		func() { _ = even(new(point), 3) },
		func() { sink = words[string(input)] + len(string(input)+"!") },
		func() { m := map[int]int{1: sink}; m[2]++; sink = len(m) },
		func() { var digits [20]byte; sink = len(strconv.AppendInt(digits[:0], 12345, 10)) },
		func() { list := make([]int, 9); sink = sort.Search(9, func(i int) bool { return list[i] > 0 }) },
		func() {
			var small []*point
			for i := range 3 {
				small = append(small, kept)
				sink = cap(small) + i
			}
		},
		func() {
			var rows [2][]int
			for i := range rows {
				var row []int
				row = append(row, i)
				rows[i] = row
			}
			if rows[0][0] == rows[1][0] {
				panic("two slices share a buffer")
			}
		},
		func() {
			var last *point
			for i := range 3 {
				p := point{x: i}
				last = &p
			}
			sink = last.x
		},
	} {
		fmt.Print(testing.AllocsPerRun(10, body), " ")
	}
}
