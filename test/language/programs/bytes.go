// Bytes that are loaded or stored together, and arithmetic that becomes single instructions.
package main

import (
	"fmt"
	"math"
	"math/bits"
	"strings"
)

//go:noinline
func loads(b []byte, s string, i int, small uint8) {
	fmt.Println(uint16(b[i])|uint16(b[i+1])<<8, int16(b[1])|int16(b[0])<<8, uint64(s[i+1])<<8|uint64(s[i+2]))
	fmt.Println(int32(b[i])<<24 | int32(b[i+1])<<16 | int32(b[i+2])<<8 | int32(b[i+3]))
	fmt.Println(uint64(b[0]) | uint64(b[1])<<8 | uint64(b[2])<<16 | uint64(b[3])<<24 |
		uint64(b[4])<<32 | uint64(b[5])<<40 | uint64(b[6])<<48 | uint64(b[7])<<56)
	// None of these is one load.
	fmt.Println(uint16(b[small])|uint16(b[small+1])<<8, uint16(b[0])|uint16(s[1])<<8, uint16(b[0])|uint16(b[2])<<8)
	fmt.Println(uint32(b[0])|uint32(b[1])<<8|uint32(b[2])<<16, uint16(int8(b[255]))|uint16(b[256])<<8)
}

//go:noinline
func stores(b *[24]byte, v uint64, i int) {
	w, h := int32(v), uint16(v)
	b[0], b[1], b[2], b[3] = byte(w), byte(w>>8), byte(w>>16), byte(w>>24)
	b[7], b[6], b[5], b[4] = byte(w), byte(w>>8), byte(w>>16), byte(w>>24)
	b[8], b[9] = byte(h>>8), byte(h)
	b[10], b[12] = byte(h), byte(h>>8)
	p := b[i : i+8]
	p[0], p[1], p[2], p[3] = byte(v>>56), byte(v>>48), byte(v>>40), byte(v>>32)
	p[4], p[5], p[6], p[7] = byte(v>>24), byte(v>>16), byte(v>>8), byte(v)
}

//go:noinline
func storeUntilPanic(b []byte, v uint16) {
	defer func() { fmt.Println(recover(), b) }()
	b[0] = byte(v)
	b[1] = byte(v >> 8)
}

//go:noinline
func rotations(a uint8, b uint32, c int32) {
	fmt.Println(a<<3|a>>5, b>>7^b<<25, c<<3|c>>29, b<<3|b>>28)
}

//go:noinline
func picks(a, b int8) (low, distance int8) {
	if low = a; b < a {
		low = b
	}
	if a > b {
		distance = a - b
	} else {
		distance = -a + b
	}
	return
}

//go:noinline
func clearArray(p *struct{ cells [5]*int }) {
	defer func() { fmt.Println(recover() != nil, p) }()
	for i := range p.cells {
		p.cells[i] = nil
	}
}

func main() {
	data := make([]byte, 300)
	for i := range data {
		data[i] = byte(200 + i*3)
	}
	data[256] = 1
	loads(data, "abcdefgh", 3, 255)
	var room [24]byte
	stores(&room, 0x01020304f5060708, 14)
	fmt.Println(room)
	storeUntilPanic([]byte{0}, 0x0102)
	rotations(0xa5, 0x80000421, -77)
	fmt.Println(picks(3, -4))
	fmt.Println(picks(-100, 100))
	clearArray(&struct{ cells [5]*int }{[5]*int{4: new(1)}})
	clearArray(nil)
	for _, x := range []float64{2.5, -2.5, 3.5, -0.2, 0, math.Inf(1), math.NaN(), 1e300} {
		fmt.Println(math.Floor(x), math.Ceil(x), math.Trunc(x), math.RoundToEven(x), min(x, -x), max(x, 0), max(1, x))
		n := math.Float64bits(x) >> 48
		fmt.Println(bits.OnesCount64(n), bits.OnesCount8(uint8(n)), bits.OnesCount32(^uint32(n)))
	}
	for _, word := range []string{"", "pre", "prefix", "prexif", "a prefix"} {
		fmt.Println(strings.HasPrefix(word, "pref"), strings.HasSuffix(word, "fix"), strings.TrimPrefix(word, ""))
	}
}
