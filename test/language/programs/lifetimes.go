// An object lives as long as something can reach it, package variables included, and no longer.
package main

import (
	"fmt"
	"runtime"
	"unique"
	"weak"
)

type block struct{ words [8]int }

var (
	zeroed struct {
		count int
		held  [2]*block
	}
	static = []map[int]*block{nil}
)

func alive(pointer weak.Pointer[block]) bool {
	runtime.GC()
	return pointer.Value() != nil
}

func main() {
	zeroed.held[1] = new(block)
	static[0] = map[int]*block{1: {}}
	first, second := weak.Make(zeroed.held[1]), weak.Make(static[0][1])
	fmt.Println(alive(first), alive(second))
	zeroed.held[1], static[0] = nil, nil
	fmt.Println(alive(first), alive(second))

	local := new(block)
	third := weak.Make(local)
	cleaned := make(chan string)
	runtime.AddCleanup(local, func(text string) { cleaned <- text }, "cleaned")
	fmt.Println(alive(third))
	runtime.KeepAlive(local)
	fmt.Println(alive(third), <-cleaned, unique.Make("a") == unique.Make(string([]byte{'a'})))
}
