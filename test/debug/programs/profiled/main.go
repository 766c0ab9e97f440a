// Writes a CPU profile, a heap profile and an execution trace of functions whose cost is known.
package main

import (
	"os"
	"runtime"
	"runtime/pprof"
	"runtime/trace"
	"syscall"
	"time"
)

var (
	sum  uint64
	kept [][]byte
)

func scramble(value uint64) uint64 {
	return (value*value+12345)%(value>>40|1021) ^ value // inlined and hot
}

//go:noinline
func hot(rounds int) {
	value := sum
	for round := range rounds {
		value = scramble(value+uint64(round)) << 30
	}
	sum += value
}

//go:noinline
func hoard() {
	for range 64 {
		kept = append(kept, make([]byte, 1<<20)) // allocates
	}
}

func sleeper(done chan bool) {
	time.Sleep(time.Millisecond)
	done <- true
}

//go:noinline
func blocked() {
	done := make(chan bool)
	go sleeper(done)
	<-done // blocks
}

func create(name string) *os.File {
	file, err := os.Create(name)
	if err != nil {
		panic(err)
	}
	return file
}

func processorTime() time.Duration {
	var usage syscall.Rusage
	syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano())
}

func main() {
	pprof.StartCPUProfile(create("cpu.prof"))
	for start := processorTime(); processorTime()-start < 500*time.Millisecond; {
		hot(1 << 20)
	}
	pprof.StopCPUProfile()

	hoard()
	runtime.GC()
	pprof.WriteHeapProfile(create("heap.prof"))

	trace.Start(create("trace.out"))
	blocked()
	trace.Stop()
}
