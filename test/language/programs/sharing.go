// What spares a copy or an allocation must not show: bytes of strings, constants in interfaces, devirtualised calls,
// and slices that grow in the frame.
package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"unsafe"
)

type holder struct{ b []byte }
type named []byte

func (n named) bump() { n[0]++ }

//go:noinline
func set(b []byte) { b[0] = '!' }

//go:noinline
func same(b []byte) []byte { return b }

func setLast(b []byte, depth int) {
	if depth > 0 {
		setLast(b[1:], depth-1)
	} else {
		b[0] = '?'
	}
}

func setAny[S ~[]E, E any](s S, e E) { s[0] = e }

// A write to a constant's bytes would fault.
func writes(text string) {
	for _, write := range []func() string{
		func() string { b := []byte(text); b[0] = 'a'; return string(b) },
		func() string { b := []byte(text); b[1]++; return string(b) },
		func() string { b := []byte(text); c := b[2:]; c[0] = 'c'; return string(b) },
		func() string { b := []byte(text); set(b); return string(b) },
		func() string { b := []byte(text); same(b)[3] = 'd'; return string(b) },
		func() string { b := []byte(text); setLast(b, 3); return string(b) },
		func() string { b := []byte(text); setAny(b, 'e'); return string(b) },
		func() string { b := []byte(text); copy(b, "ff"); return string(b) },
		func() string { b := []byte(text); clear(b[:1]); return string(b[1:]) },
		func() string { b := []byte(text); return string(append(b[:0], 'g')) },
		func() string { b := []byte(text); p := &b[1]; *p = 'h'; return string(b) },
		func() string { h := holder{[]byte(text)}; p := &h; p.b[0] = 'i'; return string(h.b) },
		func() string { b := []byte(text); func() { b[0] = 'j' }(); return string(b) },
		func() string { b := []byte(text); f := func(c []byte) { c[0] = 'k' }; f(b); return string(b) },
		func() string { b := named(text); b.bump(); f := b.bump; f(); return string(b) },
		func() string { b := []byte(text); (*[2]byte)(b)[1] = 'l'; return string(b) },
		func() string { b := []byte(text); *(*uint16)(unsafe.Pointer(&b[0])) = 0x6d6d; return string(b) },
		func() string { b := []byte(text); unsafe.Slice(unsafe.SliceData(b), 1)[0] = 'n'; return string(b) },
		func() string { b := []byte(text); binary.BigEndian.PutUint16(b, 0x6f6f); return string(b) },
		func() string { b := []byte(text); strings.NewReader("pp").Read(b); return string(b) },
		func() string { b := []byte(text); slices.Reverse(b); return string(b) },
		func() string { b := []byte(text); var a any = b; a.([]byte)[0] = 'q'; return string(b) },
		func() string { list := [][]byte{[]byte(text)}; list[0][0] = 'r'; return string(list[0]) },
		func() string { b := []byte(text); defer set(b); return string(b) },
		func() string { b := []byte(text); bytes.NewBuffer(b[:0]).WriteByte('s'); return string(b) },
		func() string { b := []byte(text + text[:0]); b[0], b[1] = b[1], b[0]; return string(b) },
		func() string {
			b := []byte(text)
			for _, b[0] = range []byte("t") {
			}
			return string(b)
		},
		func() string {
			b := []byte(text)
			for i := range b {
				b[i] = 0
			}
			return fmt.Sprint(b[0])
		},
	} {
		fmt.Println(write(), text)
	}
	empty := text[:0]
	fmt.Println([]byte(empty) == nil, []byte("") == nil, []byte(empty+empty) == nil, cap([]byte("abc")))
}

type keeper interface{ keep(*int) }
type forgets struct{}
type remembers struct{ n int }
type wraps struct{ keeper }

var kept []*int

func (forgets) keep(*int)       {}
func (r remembers) keep(p *int) { kept = append(kept, p) }
func call(k keeper, p *int)     { k.keep(p) }
func change(k *keeper)          { *k = remembers{} }

func choose(first bool) keeper {
	if first {
		return forgets{}
	}
	return remembers{}
}

//go:noinline
func calls(n int) {
	a, b, c, d, e, f, g, h := n, n+1, n+2, n+3, n+4, n+5, n+6, n+7
	var later, source, copied keeper = forgets{}, forgets{}, forgets{}
	for range 2 {
		later.keep(&a)
		later = remembers{n}
		copied = source
		copied.keep(&b)
		source = remembers{n}
	}
	var addressed keeper = forgets{}
	change(&addressed)
	addressed.keep(&c)
	var captured keeper = forgets{}
	func() { captured = remembers{} }()
	captured.keep(&d)
	choose(n < 0).keep(&e)
	call(remembers{n}, &f)
	keeper(wraps{remembers{}}).keep(&g)
	var ranged keeper = forgets{}
	for _, ranged = range []keeper{remembers{}} {
	}
	ranged.keep(&h)
}

//go:noinline
func grow(n int) []int {
	var list []int
	for i := range n {
		list = append(list, i)
	}
	return list
}

//go:noinline
func growPointers(n int) (list []*int) {
	for i := range n {
		list = append(list, &i)
		runtime.GC()
		deep(100)
	}
	return
}

//go:noinline
func growAndCut(n int) []int16 {
	list := []int16{}
	for i := range n {
		list = append(list, int16(i), int16(cap(list)))
		if i%3 == 2 {
			list = list[1:]
		}
	}
	return list
}

//go:noinline
func growWhileRanging() []int {
	var list []int
	list = append(list, 1, 2, 3)
	for _, x := range list {
		list = nil
		list = append(list, 10*x, 20*x)
	}
	return list
}

func growSmall(n int) []byte {
	var list []byte
	list = append(list, byte(n))
	list = append(list, byte(n+1))
	return list
}

//go:noinline
func growAndShare(list []int) [2][]int {
	list = append(list, 1)
	list = append(list, 2)
	other := list
	list[0] = 9
	return [2][]int{other, {list[0]}}
}

//go:noinline
func deep(n int) int {
	var pad [64]int
	if n > 0 {
		pad[n%64] = deep(n - 1)
	}
	return pad[1]
}

type pair struct {
	name string
	n    [3]int
}

func boxes() {
	fixed, changed, addressed := pair{"a", [3]int{1}}, pair{name: "b"}, pair{name: "c"}
	changed.n[1] = 2
	p := &addressed.n
	p[2] = 3
	number, ratio, word := -70000, float32(1.5), "word"
	fmt.Println(fixed, changed, addressed, number, ratio, word[1:], uint16(number), struct{ a, b int8 }{-1, 2})
	var zero struct{ x, y int }
	own := any(zero)
	*(*[2]*int)(unsafe.Pointer(&own))[1] = 5
	fmt.Fprintln(io.Discard, own)
}

func main() {
	writes("0123456789 and then enough to outgrow a buffer")
	calls(10)
	deep(100)
	for _, p := range kept {
		fmt.Print(*p, " ")
	}
	for n := range 7 {
		list, pointers, cut := grow(n), growPointers(n), growAndCut(n)
		deep(100)
		fmt.Println(list, cap(list), list == nil, len(pointers), cap(pointers), cut, cap(cut))
		for _, p := range pointers {
			fmt.Print(*p)
		}
	}
	var lists [][]byte
	for n := range 3 {
		lists = append(lists, growSmall(n))
	}
	fmt.Println(lists, growWhileRanging(), growAndShare(nil), growAndShare(make([]int, 1, 4)))
	boxes()
}
