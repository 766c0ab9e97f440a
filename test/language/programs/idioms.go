// Patterns and library calls that get their own translation must mean what their parts mean.
package main

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"sync/atomic"
	"testing"
)

type log struct {
	lines []string
	wide  [][5]*int
}

func attempt(f func()) {
	defer func() { fmt.Println(recover()) }()
	f()
}

func main() {
	l := &log{}
	for i := range 5 {
		l.lines = append(l.lines, fmt.Sprint(i, len(l.lines)))
		l.wide = append(l.wide, [5]*int{4: &i})
	}
	l.lines = append(l.lines, func() string { l.lines = l.lines[:2]; return "late" }())
	l.wide = append(l.wide, l.wide[1])
	var local log
	local.lines = append(local.lines, "local")
	fmt.Println(l.lines, len(l.wide), *l.wide[5][4], local.lines)

	numbers := []int{1, 2, 3, 4}
	extended := append(numbers[:1], make([]int, 2)...)
	fmt.Println(numbers, extended, append(numbers, make([]int, 0)...), append(numbers, make([]int, 3)...))
	attempt(func() { _ = append(numbers, make([]int, -numbers[0])...) })
	fmt.Println(testing.AllocsPerRun(5, func() { extended = slices.Grow(numbers, 100) }))

	for i := range numbers {
		numbers[i] = 0
	}
	boxes := []any{1, "x"}
	for i := range boxes {
		boxes[i] = 0
	}
	floats, names := map[float64]int{math.NaN(): 1, 2: 2}, map[string]int{"a": 1}
	for k := range floats {
		delete(floats, k)
	}
	for k := range names {
		delete(names, k)
	}
	fmt.Println(numbers, boxes, len(floats), len(names))

	text, data := "né\xff", []byte("abcdefghi")
	joined, alone := "<"+string(data), string(data)+text[:0]
	for i, b := range []byte(text) {
		data[i] = b
	}
	fmt.Println(len([]rune(text)), joined, alone, data)

	binary.BigEndian.PutUint16(data, 0x0102)
	binary.LittleEndian.PutUint32(data[2:], 0x03040506)
	fmt.Println(data, binary.BigEndian.Uint64(data[1:]), binary.LittleEndian.Uint16(data), binary.BigEndian.Uint32(data), binary.NativeEndian.Uint64(data))
	attempt(func() { binary.LittleEndian.PutUint64(data[2:], 0) })

	var counter atomic.Int32
	var missing *atomic.Uint64
	counter.Store(-3)
	fmt.Println(counter.Add(5), counter.Swap(9), counter.CompareAndSwap(2, 1), counter.CompareAndSwap(9, 1), counter.Load())
	attempt(func() { missing.Load() })

	for _, n := range []uint64{0, 1, 0x80, 0x12340000, math.MaxUint64} {
		sum, carry := bits.Add64(n, math.MaxUint64, n&1)
		difference, borrow := bits.Sub64(1, n, n&1)
		high, low := bits.Mul64(n, n+3)
		fmt.Println(sum, carry, difference, borrow, high, low, bits.Len8(uint8(n)), bits.LeadingZeros32(uint32(n)),
			bits.TrailingZeros16(uint16(n)), bits.TrailingZeros64(n), bits.RotateLeft8(uint8(n), -3), bits.ReverseBytes32(uint32(n)))
	}
}
