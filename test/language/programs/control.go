// Jumps, deferred calls and loop variables, and the names and lines that tracebacks show.
package main

import (
	"fmt"
	"maps"
	"path/filepath"
	"runtime"
	"slices"
)

func where() string {
	pc, file, line, _ := runtime.Caller(1)
	return fmt.Sprint(runtime.FuncForPC(pc).Name(), " ", filepath.Base(file), ":", line)
}

type stack[T any] struct{ items []T }

//go:noinline
func (s *stack[T]) locate() string { return where() }

type embeds struct{ *stack[int] }

func search(grid [][]int, wanted int) (row int, trail []int) {
	defer func() { trail = append(trail, -1) }()
rows:
	for r, cells := range slices.All(grid) {
		for cell := range slices.Values(cells) {
			defer func() { trail = append(trail, cell) }()
			switch {
			case cell == wanted:
				return r, nil
			case cell < 0:
				continue rows
			case cell == 0:
				goto failed
			}
		}
	}
failed:
	return -1, nil
}

func recovered() (result [3]string, err error) {
	defer func() { err = fmt.Errorf("%v", recover()) }()
	result[1] = "kept"
	for range func(yield func() bool) { yield(); yield() } {
		break
	}
	return
}

func main() {
	grid := [][]int{{1, -2, 3}, {4, 5}, {0, 6}}
	fmt.Println(search(grid, 5))
	fmt.Println(search(grid, 6))
	fmt.Println(recovered())

	var closures []func() int
	for i := 0; i < 3; i++ {
		closures = append(closures, func() int { i += 10; return i })
	}
	fmt.Println(closures[0](), closures[0](), closures[2]())

	var locator interface{ locate() string } = embeds{}
	bound := locator.locate
	fmt.Println(where(), bound())
	fmt.Println(slices.Sorted(maps.Keys(map[string]int{"b": 1, "a": 2})))

	switch 2.5 {
	case 1, 2.5:
		fmt.Println("constant")
		fallthrough
	default:
		fmt.Println("fell through")
	}
}
