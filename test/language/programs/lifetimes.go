// An object lives as long as something can reach it, package variables included, and no longer.
package main

import (
	"fmt"
	"runtime"
	"unique"
	"unsafe"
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

// An address is data, so it is right even for code that runs first and reaches it in a way that orders nothing.
var (
	early = any(reader{}).(interface{ read() uintptr }).read() - uintptr(unsafe.Pointer(&zeroed))
	late  = uintptr(unsafe.Pointer(&zeroed.held[1]))
)

type reader struct{}

func (reader) read() uintptr { return late }

func alive(pointer weak.Pointer[block]) bool {
	runtime.GC()
	return pointer.Value() != nil
}

func main() {
	fmt.Println(early)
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
