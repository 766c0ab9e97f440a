// In each pattern that package unsafe allows, the collector runs or the stack moves at the worst moment.
package main

import (
	"reflect"
	"runtime"
	"syscall"
	"unsafe"
)

type block [16]int

//go:noinline
func fresh(n int) *block { return &block{3: n} }

//go:noinline
func grow(depth int) int {
	var pad [128]int
	if depth > 0 {
		pad[depth%128] = grow(depth - 1)
	}
	return pad[0] * 0
}

func collect() int { runtime.GC(); runtime.GC(); return 0 }

//go:noinline
func read(p unsafe.Pointer, _ int) int { return (*block)(p)[3] }

type addresser interface{ Pointer() uintptr }
type handle unsafe.Pointer

func returned() (unsafe.Pointer, int) {
	return unsafe.Pointer(reflect.ValueOf(fresh(4)).Pointer()), collect()
}

//go:uintptrescapes
//go:noinline
func escaping(addresses ...uintptr) int {
	grow(300)
	collect()
	return (*block)(unsafe.Pointer(addresses[0]))[3]
}

func onNewStack(f func()) {
	done := make(chan bool)
	go func() { f(); close(done) }()
	<-done
}

//go:noinline
func overlay(n int) (s []int) {
	local := block{3: n}
	header := (*reflect.SliceHeader)(unsafe.Pointer(&s))
	header.Data, header.Len, header.Cap = uintptr(unsafe.Pointer(&local)), 16, 16
	return
}

func main() {
	println(read(unsafe.Pointer(reflect.ValueOf(fresh(1)).Pointer()), collect()))
	println(read(unsafe.Pointer(reflect.ValueOf(fresh(2)).Elem().UnsafeAddr()), collect()))
	println(read(unsafe.Pointer(handle(addresser(reflect.ValueOf(fresh(3))).Pointer())), collect()))
	println(read(returned()))
	list := []unsafe.Pointer{unsafe.Pointer(reflect.ValueOf(fresh(5)).Pointer()), unsafe.Pointer(fresh(collect()))}
	println(read(list[0], 0))

	println(*(*int)(unsafe.Pointer(uintptr(unsafe.Pointer(fresh(6))) + 24 + uintptr(collect()))))
	onNewStack(func() {
		local := block{3: 7}
		p := (*int)(unsafe.Pointer(uintptr(unsafe.Pointer(&local)) + 24 + uintptr(grow(300))))
		*p++
		println(local[3])
	})

	onNewStack(func() { println(escaping(uintptr(unsafe.Pointer(&block{3: 11})))) })
	onNewStack(func() { println(escaping([]uintptr{uintptr(unsafe.Pointer(&block{3: 12}))}...)) })
	onNewStack(func() {
		var name syscall.Utsname
		syscall.Syscall(syscall.SYS_UNAME, uintptr(unsafe.Pointer(&name)), uintptr(grow(300)), 0)
		println(name.Sysname[0])
	})

	s := overlay(13)
	grow(10)
	collect()
	println(s[3], read(unsafe.Pointer((*reflect.SliceHeader)(unsafe.Pointer(&s)).Data), collect()))
	text := unsafe.String((*byte)(unsafe.Add(unsafe.Pointer(fresh(65)), 24)), 1+collect())
	println(text, unsafe.Slice(&fresh(14)[0], 4+collect())[3])
}
