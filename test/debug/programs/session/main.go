// The program that the debuggers' sessions run. A line that a session names ends with its label.
package main

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
)

type Color int

const (
	Red Color = iota
	Green
)

const limit = 1 << 40

type Shape interface{ Area() int }

type Rect struct {
	Name          string
	Width, Height int
}

func (r Rect) Area() int { return r.Width * r.Height }

type secret struct{ Code int }

var (
	greeting     = "hello"
	primes       = []int{2, 3, 5}
	paint        = Green
	boxed    any = secret{7}
	kept     *int
)

func scale(value, factor int) int {
	return value*factor + limit>>40 // in scale
}

//go:noinline
func describe(rect Rect, sizes []int, ages map[string]int, shape Shape, ratio float64) (total int) {
	for index, size := range sizes {
		total += scale(size, index) // loop body
	}
	fmt.Println(rect, sizes, cap(sizes), ages, shape, ratio, total) // describe prints
	return total
}

func Largest[T int | string](values []T) T {
	best := values[0]
	for _, value := range values {
		best = max(best, value)
	}
	fmt.Println(best) // generic
	return best
}

func grow(depth int) int {
	var padding [256]int
	if depth == 0 {
		runtime.GC()
		return 0
	}
	return grow(depth-1) + padding[depth%256]
}

func scopes() {
	name, escaping := "outer", 5
	local := Rect{"local", 1, 2}
	pointer := &local
	kept = &escaping
	if pointer.Width == 1 {
		fmt.Println(name) // before shadow
		name := "inner"
		fmt.Print(name + "\n") // after shadow
	}
	count, step := 0, 3
	add := func() {
		count += step // closure
	}
	add()
	for item := range slices.Values(primes) {
		count += item // iterator body
		if item == 3 {
			break // break
		}
	}
	grow(100)
	fmt.Println(count) // stack moved
}

func wait(ready, done chan int) {
	ready <- 1
	<-done // waiting
}

func main() {
	ready, done := make(chan int), make(chan int)
	go wait(ready, done)
	<-ready
	for stacks := make([]byte, 4096); !strings.Contains(string(stacks[:runtime.Stack(stacks, true)]), "[chan receive]"); {
		runtime.Gosched()
	}
	rect := Rect{Name: "door", Width: 2, Height: 3}
	sizes := []int{10, 20, 30}
	ages := map[string]int{"ann": 41}
	var shape Shape = Rect{"tile", 4, 5}
	total := describe(rect, sizes, ages, shape, 0.5) // calls describe
	fmt.Println(total, greeting, paint, boxed)       // after describe
	Largest([]string{"a", "b"})
	scopes()
	close(done)
}
