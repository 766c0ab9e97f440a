// Inlined calls keep their order of evaluation, their copies of arguments and their frames in tracebacks.
package main

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

type wide struct{ cells [9]int }

func (w wide) bumped() wide          { w.cells[0]++; return w }
func (w wide) address() *wide        { return &w }
func swapped(a, b wide) (wide, wide) { return b, a }
func overwrite(w wide, p *wide) int  { p.cells[0] = 99; return w.cells[0] }

func pick(first bool, a, b wide) wide {
	if first {
		return a
	}
	return b
}

func named(n int) (sum int, big bool) {
	for i := range n {
		if sum += i; sum > 5 {
			return sum, true
		}
	}
	return
}

func jumps(n int) int {
again:
	if n > 3 {
		n -= 2
		goto again
	}
	return n
}

type node struct {
	next  *node
	value *int
}

func link(next *node, value int) *node { return &node{next, &value} }
func first[T any](items ...T) T        { return items[0] }
func never() int                       { panic("never") }
func index(s []int, i int) int         { return s[i] }
func outer(s []int) int                { return index(s, 3) + 1 }
func valueOf(n *node) *int             { return n.value }
func where() string                    { return stack() }
func within() string                   { return where() }

func line() int {
	_, _, number, _ := runtime.Caller(1)
	return number
}

//go:noinline
func stack() string {
	counters := make([]uintptr, 32)
	frames := runtime.CallersFrames(counters[:runtime.Callers(2, counters)])
	var names []string
	for frame, more := frames.Next(); more; frame, more = frames.Next() {
		if !strings.HasPrefix(frame.Function, "runtime.") {
			names = append(names, fmt.Sprint(frame.Function, "@", filepath.Base(frame.File), ":", frame.Line))
		}
	}
	return strings.Join(names, " ")
}

//go:noinline
func report() { fmt.Println(recover(), stack()) }

//go:noinline
func panics(which int) {
	defer report()
	switch which {
	case 0:
		outer(nil)
	case 1:
		_ = valueOf(nil)
	case 2:
		fmt.Println(never())
	case 3:
		var builder *strings.Builder
		fmt.Println(builder.Len())
	}
}

var sink int

func main() {
	a, b := wide{[9]int{1}}, wide{[9]int{2}}
	fmt.Println(a.bumped().bumped(), a, overwrite(b, &b), b)
	a, b = swapped(a, b)
	fmt.Println(a, b, pick(true, a, b), pick(false, a, b))
	p, q := a.address(), b.address()
	p.cells[1] = 5
	fmt.Println(*p, *q, a)
	fmt.Println(named(3))
	fmt.Println(named(9))
	fmt.Println(jumps(10), jumps(9), first(4, 5), first("x"))

	var list *node
	for i := range 3 {
		list = link(list, i)
		runtime.GC()
	}
	for ; list != nil; list = list.next {
		fmt.Print(*list.value)
	}
	fmt.Println(within(), line())
	for which := range 4 {
		panics(which)
	}

	var lock sync.Mutex
	var flag atomic.Bool
	fmt.Println(testing.AllocsPerRun(10, func() {
		lock.Lock()
		flag.Store(!flag.Load())
		lock.Unlock()
		var room [16]byte
		sink += *link(link(nil, 1), 2).next.value + a.address().cells[0]
		sink += bytes.NewReader(room[:]).Len() + strings.NewReader("abc").Len()
		if errors.New("x") == nil {
			sink++
		}
	}), flag.Load(), sink)
}
