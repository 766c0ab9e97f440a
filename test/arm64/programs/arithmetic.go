// Prints the results that the language leaves to the processor, and those that need care on it.
package main

import (
	"fmt"
	"math"
	"math/bits"
)

type integer interface {
	~int8 | ~int16 | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
}

var floats = []float64{0, -0.5, 1.5, -1, 200, -200, 7e4, -7e4, 1 << 31, 5e9, -5e9, 1 << 63, 1e19, 2e19, -1e19, math.Inf(1), math.Inf(-1), math.NaN()}
var integers = []int64{0, 1, -1, 7, -7, 127, -128, 1 << 15, -1 << 31, 1<<53 + 1, math.MinInt64, math.MaxInt64, -1<<40 - 1}
var counts = []uint64{0, 1, 7, 8, 16, 31, 32, 33, 63, 64, 65, 256, 1 << 32}

//go:noinline
func convert[From float32 | float64, To integer](x From) To { return To(x) }

func show[T integer]() {
	for _, x := range floats {
		fmt.Print(convert[float64, T](x), convert[float32, T](float32(x)), " ")
	}
	for _, wide := range integers {
		x := T(wide)
		fmt.Println(float32(x), float64(x), x/3, x/7, x%10, x/64, x%8, x/127)
		for _, count := range counts {
			fmt.Print(x<<count, x>>count, x<<uint8(count), x>>uint32(count), " ")
		}
		for _, y := range integers {
			if T(y) != 0 {
				fmt.Print(x/T(y), x%T(y), x*T(y), " ")
			}
		}
	}
	fmt.Println()
}

func main() {
	show[int8]()
	show[int16]()
	show[int32]()
	show[int64]()
	show[uint8]()
	show[uint16]()
	show[uint32]()
	show[uint64]()
	show[uintptr]()
	for _, x := range floats {
		fmt.Println(math.Floor(x), math.Ceil(x), math.Round(x), math.Trunc(x), math.Sqrt(x), min(x, 0), max(x, 1), x < 1, x >= 1, !(x > 1))
	}
	for _, x := range integers {
		u := uint64(x)
		fmt.Println(bits.Len64(u), bits.TrailingZeros8(uint8(u)), bits.OnesCount64(u), bits.ReverseBytes32(uint32(u)), bits.RotateLeft16(uint16(u), int(x)))
	}
}
