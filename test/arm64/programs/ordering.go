// Each function named use… must order memory with the instructions that gc's does.
package main

import (
	"fmt"
	"io"
	"os"
	"sync/atomic"
	"unsafe"
)

var (
	small   int32
	large   int64
	pointer unsafe.Pointer
	counter atomic.Uint64
)

//go:noinline
func useLoad() int {
	return int(atomic.LoadInt32(&small)) + int(atomic.LoadInt64(&large))
}

//go:noinline
func useLoadPointer() int {
	return int(uintptr(atomic.LoadPointer(&pointer)))
}

//go:noinline
func useStore() int {
	atomic.StoreInt32(&small, 1)
	atomic.StoreInt64(&large, 1)
	return 0
}

//go:noinline
func useAdd() int {
	return int(atomic.AddInt32(&small, 1)) + int(atomic.AddInt64(&large, 1))
}

//go:noinline
func useSwap() int {
	return int(atomic.SwapInt32(&small, 1)) + int(atomic.SwapInt64(&large, 1))
}

//go:noinline
func useTyped() int {
	return int(counter.Add(1) + counter.Load())
}

//go:noinline
func useCompareAndSwap() bool {
	return atomic.CompareAndSwapInt32(&small, 1, 2) || atomic.CompareAndSwapInt64(&large, 1, 2)
}

//go:noinline
func useAssertion(value any) bool {
	_, ok := value.(io.Reader)
	return ok
}

//go:noinline
func useConversion(value io.ReadWriter) io.Writer { return value }

//go:noinline
func useSwitch(value any) int {
	switch value.(type) {
	case io.Writer:
		return 1
	case fmt.Stringer:
		return 2
	}
	return 0
}

func main() {
	fmt.Println(useLoad(), useLoadPointer(), useStore(), useAdd(), useSwap(), useTyped(), useCompareAndSwap())
	fmt.Println(useAssertion(os.Stdin), useConversion(os.Stdin) != nil, useSwitch(os.Stdin))
}
