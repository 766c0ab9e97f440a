// Where the spec leaves the order of evaluation open, programs still rely on gc's.
package main

import "fmt"

type node struct {
	next  *node
	value int
}

type outer struct {
	*node
	list [3]int
}

func bump(p *int) int { *p++; return *p }

func variableAfterCall() (int, int) {
	v := 1
	return v, bump(&v)
}

func trace(n int) int { fmt.Print(n, " "); return n }

func attempt(name string, f func()) {
	defer func() { fmt.Println(name, recover()) }()
	f()
}

func main() {
	fmt.Println(variableAfterCall())

	flag, n := false, 0
	fmt.Println(flag, n, func() int { flag, n = true, 5; return 0 }())

	s := []int{0, 1, 2}
	i := 0
	i, s[i] = 1, 7
	s[trace(0)], s[trace(1)] = s[trace(1)], s[trace(0)]
	fmt.Println(i, s, len(s)+len(func() []int { s = nil; return s }()))

	first, second := &node{value: 1}, &node{value: 2}
	o := outer{node: first}
	o.node, o.value = second, 9
	fmt.Println(first.value, second.value)

	o.list = [3]int{1, 2, 3}
	o = outer{list: [3]int{o.list[2], o.list[1], o.list[0]}}
	for index, value := range o.list {
		o.list[2] = index + value
	}
	fmt.Println(o.list)

	cut := []int{1, 2, 3, 4, 5, 6}
	*(*[4]int)(cut[2:]) = [4]int(cut)
	fmt.Println(cut)

	m := map[string]int{}
	attempt("partial", func() { cut[0], cut[10] = 8, 9 })
	attempt("divide", func() { m["k"] /= n - 5 })
	attempt("index", func() { m["j"] = cut[n+9] })
	fmt.Println(cut[0], m)

	c := make(chan int, 1)
	c <- 4
	select {
	case cut[trace(2)] = <-func() chan int { trace(1); return c }():
	}
	fmt.Println(cut)
}
