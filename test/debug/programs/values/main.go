// Functions whose variables take many different values, so that one read from a wrong place or time stands out.
// Each `subject` function is stepped through. A statement has a line to itself, and assigns a variable once at most.
package main

import (
	"runtime"
	"strings"
)

var sink, seed = 0, 88172645463325

//go:noinline
func next() int {
	seed = (seed*6364136223846793005 + 1442695040888963407) >> 1 & (1<<40 - 1)
	return seed
}

//go:noinline
func word() string { return strings.Repeat(string(rune('a'+next()%26)), 16+next()%9) }

//go:noinline
func use(values ...int) {
	for _, value := range values {
		sink += value
	}
}

// churn moves the stack and frees what is dead, which spoils the pointers that the collector does not know of.
//
//go:noinline
func churn(depth int) int {
	var padding [512]int
	if depth == 0 {
		runtime.GC()
		return 0
	}
	return churn(depth-1) + padding[depth%512]
}

func mix(left, right int) int {
	product := left * 31
	if product > right {
		return product - right
	}
	return product ^ right
}

//go:noinline
func subjectLoops(count, start int) int {
	sum := start
	previous := 1
	for index := 0; index < count; index++ {
		square := index*index + start
		if index%2 == 0 {
			previous = sum
			sum = mix(sum, square)
		} else {
			sum = sum / (index + 2)
		}
		for inner := range 2 {
			sum += inner * previous
		}
	}
	unused := sum * 3
	_ = unused
	return sum + previous
}

//go:noinline
func subjectPressure(a, b, c, d, e, f, g, h, i, j int) int {
	k := a*b + 1
	l := c*d + 2
	m := e*f + 3
	n := g*h + 4
	o := i*j + 5
	p := k % (l | 1)
	q := m << (n & 7)
	use(p)
	a = a + q
	b = b ^ o
	if a > b {
		c = next()
	}
	return a + b + c + d + e + f + g + h + i + j + k + l + m + n + o + p + q
}

type mixed struct {
	flag  bool
	small int16
	ratio float32
	text  string
}

type large struct {
	text  string
	cells [3]int
}

//go:noinline
func subjectKinds(given mixed, stacked large, scale float64, narrow uint8) float64 {
	copied := given
	copied.small = int16(next())
	product := scale * float64(copied.ratio)
	wrapped := narrow + 200
	constant := -1 << 50
	half := 0.5
	literal := "literal"
	local := large{word(), [3]int{1, 2, 3}}
	local.cells[1] = next()
	plain := [2]int{next(), 7}
	use(len(local.text), len(stacked.text), int(wrapped), constant, plain[int(narrow)%2], strings.Count(literal, "l"))
	churn(20)
	if copied.flag {
		use(strings.Count(copied.text, "a"), int(copied.small), int(given.small), int(given.ratio))
	}
	return product * half
}

var kept *int

//go:noinline
func subjectHeap(limit int) int {
	escaping := next()
	kept = &escaping
	text := word()
	total := len(text)
	churn(60)
	for moving := 0; moving < limit; moving++ {
		kept = &moving
		escaping += moving + 1
		total += escaping
	}
	return total
}

//go:noinline
func subjectJumps(state int) int {
	isOdd := false
	result := 5
	if state > 3 {
		goto second
	}
first:
	result = result*7 + state
	state++
second:
	isOdd = state > 0 && result%2 == 1
	if isOdd {
		result += 11
	}
	switch state % 8 {
	case 0, 1:
		result = next()
	case 2:
		result = -result
	case 3, 4, 5:
		result *= 3
	}
	if state < 6 {
		goto first
	}
	return result
}

//go:noinline
func subjectBranches(low, high int) int {
	larger := low
	if high > larger {
		larger = high
	}
	sign := 1
	if larger%2 == 0 {
		sign = -1
	} else {
		low = 77
	}
	use(larger)
	return larger*sign + low
}

//go:noinline
func subjectClosure(base int) (result int) {
	shared := next()
	add := func(amount int) {
		shared += amount + base
	}
	defer func() {
		use(result)
	}()
	add(3)
	result = shared
	return
}

//go:noinline
func subjectUnused(unused, replaced, other int, spare mixed) int {
	replaced = other
	use(1)
	return 2
}

//go:noinline
func subjectDeadAtJoin(low, high int) {
	taken, skipped := 1, 1
	if low < high {
		taken = 2
		use(taken)
	}
	if low > high {
		skipped = 2
		use(skipped)
	}
	use(low)
}

func main() {
	subjectDeadAtJoin(1, 2)
	use(subjectUnused(next(), next(), next(), mixed{true, 3, 0.25, word()}))
	use(subjectLoops(4, next()))
	use(subjectPressure(next(), next(), next(), next(), next(), next(), next(), next(), next(), next()))
	use(int(subjectKinds(mixed{true, -7, 1.25, word()}, large{word(), [3]int{4, 5, 6}}, 3.5, 99)))
	use(subjectHeap(2))
	use(subjectJumps(1), subjectJumps(4))
	use(subjectBranches(3, 8), subjectBranches(9, 2))
	use(subjectClosure(next()))
}
