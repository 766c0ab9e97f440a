// Closures and iterators that are inlined, and deferred calls that the runtime is not told of.
package main

import (
	"fmt"
	"hash/fnv"
	"iter"
	"maps"
	"runtime"
	"slices"
	"sort"
	"testing"
)

func upTo(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := range n {
			if !yield(i) {
				return
			}
		}
	}
}

func doubled(inner iter.Seq[int]) iter.Seq[int] {
	return func(yield func(int) bool) {
		defer fmt.Print("done ")
		for v := range inner {
			if !yield(2 * v) {
				return
			}
		}
	}
}

var leaked func(int) bool

func leaking() iter.Seq[int]  { return func(yield func(int) bool) { leaked = yield; yield(1) } }
func stubborn() iter.Seq[int] { return func(yield func(int) bool) { yield(1); yield(2) } }

func either(first bool) iter.Seq[int] {
	if first {
		return leaking()
	}
	return func(yield func(int) bool) { yield(5) }
}

func counter() func() int {
	n := 0
	return func() int { n++; return n }
}

func find(limit int) (found int) {
outer:
	for i := range upTo(9) {
		for j := range upTo(i) {
			if j == 3 {
				continue outer
			}
			if i*j > limit {
				return i*10 + j
			}
		}
	}
	return -1
}

type selfish func(selfish, int) int

//go:noinline
func attempt(f func()) {
	defer func() { fmt.Println("recovered:", recover()) }()
	f()
}

//go:noinline
func leak(first bool) {
	seen := [4]int{}
	for v := range either(first) {
		seen[0] += v
	}
	fmt.Println(seen)
}

//go:noinline
func callerLine() {
	_, _, line, _ := runtime.Caller(1)
	fmt.Print(line, " ")
}

//go:noinline
func deferring(mode int) (result string) {
	if mode&1 == 0 {
		defer callerLine()
	}
	if mode&1 != 0 {
		defer func() { result += fmt.Sprint(" recovered ", recover()) }()
	}
	if mode == 2 {
		return "early"
	}
	kept := &[8]int{mode}
	defer func(n int) { runtime.GC(); result += fmt.Sprint(" last ", n, kept[0]) }(mode)
	if mode == 3 {
		defer func() { panic("second") }()
	}
	if mode == 5 {
		var missing func()
		defer missing()
	}
	if mode == 1 {
		panic("first")
	}
	return "late"
}

type keeper interface{ keep(*[4]int) }
type forgetful struct{}
type retentive struct{}

var held *[4]int

func (*forgetful) keep(*[4]int)   {}
func (*retentive) keep(p *[4]int) { held = p }

//go:noinline
func changesItsMind() {
	var k keeper = &forgetful{}
	for range 2 {
		k.keep(&[4]int{1, 2, 3, 4})
		k = &retentive{}
	}
}

var sink int

func main() {
	for v := range doubled(upTo(9)) {
		if fmt.Print(v, " "); v > 3 {
			break
		}
	}
	fmt.Println(find(7), find(99))
	leak(true)
	attempt(func() { leaked(2) })
	leak(false)
	attempt(func() {
		for range stubborn() {
			break
		}
	})

	first, second := counter(), counter()
	fmt.Println(first(), first(), second())
	var kept []func() int
	for i := 0; i < 3; i++ {
		next, now := counter(), func() int { return i }
		kept = append(kept, next, now)
		fmt.Print(next()+now(), " ")
	}
	for _, f := range kept {
		fmt.Print(f(), " ")
	}
	wide := [9]int{1}
	peek := func() int { return wide[0] }
	again := selfish(func(self selfish, n int) int {
		if n == 0 {
			return 0
		}
		return n + self(self, n-1)
	})
	fmt.Println(peek(), again(again, 9), func(a, b int) int { return a - b }(5, 3))

	numbers, table := []int{1, 3, 5, 7}, map[int]int{1: 2}
	fmt.Println(testing.AllocsPerRun(10, func() {
		total := 0
		for i, v := range slices.Backward(numbers) {
			total += i * v
		}
		for key := range maps.Keys(table) {
			total += key
		}
		add := func(n int) { total += n }
		add(sort.Search(len(numbers), func(i int) bool { return numbers[i] >= 5 }))
		add(slices.IndexFunc(numbers, func(v int) bool { return v == 7 }))
		sink = total + counter()()
	}), sink)

	fmt.Println(testing.AllocsPerRun(10, func() {
		hash := fnv.New64a()
		hash.Write([]byte{1, 2, 3})
		sink = int(hash.Sum64() >> 40)
	}), sink)
	changesItsMind()
	runtime.GC()
	fmt.Println(deferring(4), *held)

	for _, mode := range []int{0, 2} {
		fmt.Println(deferring(mode))
	}
	done := make(chan bool)
	go func() {
		defer close(done)
		defer fmt.Println(deferring(1), deferring(3), deferring(5))
		runtime.Goexit()
	}()
	<-done
}
