// Values that are too large for a stack. The limit on stacks is lowered, so that the values can be smaller too.
package main

import (
	"reflect"
	"runtime"
	"runtime/debug"
)

const size = 24 << 20

type bytes = [size]byte

type linked struct {
	pad  [size / 8]int
	next *int
}

//go:noinline
func recurse(depth int, p *[1 << 20]byte) int {
	var local [256 << 10]byte
	local[depth] = 1
	if depth == 0 || *p != [1 << 20]byte{} {
		return 0
	}
	return recurse(depth-1, p) + int(local[depth])
}

func main() {
	debug.SetMaxStack(8 << 20)
	p, q := new(bytes), new(bytes)
	println(reflect.TypeOf(bytes{}).Size(), *p == bytes{}, *p == bytes{5: 1}, any(*p) == any(bytes{}))
	*q = bytes{7: 1}
	println(q[7], *p == *q, bytes{}[q[7]])
	*q = bytes{}

	m := map[bytes]int{{}: 1}
	println(m[bytes{}], m[*q])

	n := 5
	l := new(linked)
	*l = linked{next: &n}
	runtime.GC()
	println(*l.next, *l == linked{}, recurse(100, new([1 << 20]byte)))
}
