// Function literals are numbered in the order of the source, whatever the order of evaluation.
package main

import (
	"reflect"
	"runtime"
)

//go:noinline
func show(functions ...func()) {
	for _, function := range functions {
		println(runtime.FuncForPC(reflect.ValueOf(function).Pointer()).Name())
		function()
	}
}

//go:noinline
func same(function func()) func() { return function }

func main() {
	show(func() {}, same(func() {}), func() {
		show(func() {}, same(func() {}))
	})
	func() {}()
	for once := true; once; show(func() {}) {
		show(func() {})
		once = false
	}
}
