// gc copies some operands in their turn among the calls, and reads others when all calls are over.
package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"unsafe"
)

type lexer struct {
	input string
	at    int
	kinds map[int][]string
}

func (l *lexer) advance(n int) int { l.at += n; return l.at }

type point struct{ X, Y int }

func (p point) plus(n int) int { return p.X + n }

func decoded(text string) (any, error) {
	var p point
	return p, json.Unmarshal([]byte(text), &p)
}

//go:noinline
func set[T any](p *T, v T) int { *p = v; return 0 }

func assertedLate[T any](first, second T) (T, int) {
	var v any = first
	return v.(T), set(&v, any(second))
}

func keyedEarly[T comparable](key, other T) map[any]int {
	m := map[any]int{}
	m[key] = set(&key, other)
	return m
}

var counter int

func next() int { counter++; return counter }

var table = []point{{counter, next()}, {counter, next()}}
var boxed any = &point{counter, next()}

func main() {
	l := &lexer{input: "abcdefgh", at: 1, kinds: map[int][]string{}}
	fmt.Println(l.input[l.at-1:l.advance(2)], l.input[l.at:l.advance(1)])
	at := 1
	fmt.Println(l.input[at:4+set(&at, 2)], l.input[int(at):4+set(&at, 3)])
	l.kinds[l.at] = append(l.kinds[l.at], fmt.Sprint(l.advance(1)))
	fmt.Println(l.kinds)

	fmt.Println(decoded(`{"X": 3}`))
	p, flag, small := point{1, 2}, false, int8(1)
	fmt.Println(p, point{p.X, 0}, flag, !flag, small, -small, set(&p, point{3, 4}), set(&flag, true), set(&small, 2))
	fmt.Println(p == point{3, 4} && true, [1]point{p} == [1]point{{5 + set(&p, point{5, 0}), 0}})

	key, bytes := point{1, 1}, []byte("a")
	byPoint, byName := map[point]int{{1, 1}: 1, {2, 2}: 2}, map[string]int{"a": 1, "b": 2}
	fmt.Println(byPoint[key]+set(&key, point{2, 2}), byPoint[point{key.X, key.Y}]+set(&key, point{1, 1}))
	fmt.Println(byName[string(bytes)] + set(&bytes[0], 'b'))
	byAny := map[any]int{}
	byAny[small] = set(&small, 7)
	fmt.Println(byAny, map[int]string{at: "variable", 3: "constant"})

	functions := []func(int) string{func(int) string { return "old" }}
	fmt.Println(functions[len(functions)-1](set(&functions[0], func(int) string { return "new" })))
	fmt.Println(functions[0](set(&functions[0], func(int) string { return "newest" })))
	fmt.Println(interface{ plus(int) int }(p).plus(set(&p.X, 100)))
	fmt.Println(keyedEarly[any](1, 2))
	fmt.Println(assertedLate(point{1, 1}, point{2, 2}))
	fmt.Println(*unsafe.SliceData(bytes) + byte(set(&bytes, []byte("z"))))

	first, second := make(chan int, 1), make(chan int, 1)
	channel := first
	select {
	case channel <- set(&channel, second):
	default:
	}
	fmt.Println(len(first), len(second))

	list, seen := []int{1, 2}, []int{0, 0, 0}
	for _, seen[set(&list[0], 9)] = range list[:1] {
	}
	for at, seen[at] = range slices.All([]int{4, 5}) {
	}
	fmt.Println(seen, table, boxed)

	// Which of these is in memory depends on whether gc inlines the closure.
	inlined, called := false, false
	change := func() int { inlined = true; return 0 }
	fmt.Println(inlined, change(), called, strings.Map(func(r rune) rune { called = true; return r }, "a"))
}
