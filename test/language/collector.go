// Moves the only pointers to objects between the stack and the heap while collections run and stacks grow.
// Objects are too big for the tiny allocator, which would keep a lost one alive with its neighbours.
package main

import (
	"os"
	"runtime"
)

type object struct{ words [4]int }

type shelf struct{ held *object }

var shelves = make([]*shelf, 20000)

//go:noinline
func newObject(n int) *object { return &object{[4]int{n, n, n, n}} }

func check(o *object, n int) {
	if o.words != [4]int{n, n, n, n} {
		println("an object was freed while in use")
		os.Exit(3)
	}
}

// descend holds pointers in a register, in an array and behind a pointer into the stack, across stack growth.
func descend(depth int, outer *shelf) {
	mine := newObject(depth)
	pair := [2]*object{nil, newObject(-depth)}
	inner := shelf{newObject(depth + 1)}
	if depth == 300 {
		runtime.GC()
	} else {
		descend(depth+1, &inner)
	}
	check(mine, depth)
	check(pair[depth&1|1], -depth)
	check(outer.held, depth)
}

func main() {
	for range 5 {
		done := make(chan bool)
		go func() { descend(0, &shelf{newObject(0)}); done <- true }()
		<-done
	}

	for i := range shelves {
		shelves[i] = &shelf{newObject(7)}
	}
	collected := make(chan bool)
	go func() {
		for range 60 {
			runtime.GC()
		}
		close(collected)
	}()
	// Swapping moves objects from shelves that the collector has not seen to those that it has.
	for step := 1; ; step += 2 {
		for i, left := range shelves {
			right := shelves[(i*7919+step)%len(shelves)]
			left.held, right.held = right.held, left.held
			check(left.held, 7)
		}
		select {
		case <-collected:
			println("ok")
			return
		default:
		}
	}
}
