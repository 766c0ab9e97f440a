// Long literals are built element by element, where that gives what gc gives.
package main

import "fmt"

type row struct {
	number int
	cells  [3]int
	more   []int
}

var counter int

//go:noinline
func next() int { counter++; return counter }

//go:noinline
func cells() [3]int { return [3]int{next(), 0, -counter} }

var slice = []row{
	{next(), cells(), []int{next()}}, {next(), cells(), []int{next()}}, {next(), cells(), []int{next()}},
	{next(), cells(), []int{next()}}, {next(), cells(), []int{next()}}, {next(), cells(), []int{next()}},
	{next(), cells(), []int{next()}}, {next(), cells(), []int{next()}}, {next(), cells(), []int{next()}},
	{next(), cells(), []int{next()}}, {next(), cells(), []int{next()}}, {next(), cells(), []int{next()}},
	{next(), cells(), []int{next()}}, {next(), cells(), []int{next()}}, {next(), cells(), []int{next()}},
	{next(), cells(), []int{next()}}, {next(), cells(), []int{next()}}, {next(), cells(), []int{next()}},
	{next(), cells(), []int{next()}}, {next(), cells(), []int{next()}}, {next(), cells(), []int{next()}},
	{next(), cells(), []int{next()}}, {next(), cells(), []int{next()}}, {next(), cells(), []int{next()}},
	{next(), cells(), []int{next()}}, {next(), cells(), []int{next()}}, {next(), cells(), []int{next()}},
	{next(), cells(), []int{next()}}, {next(), cells(), []int{next()}}, {next(), cells(), []int{next()}},
	{next(), cells(), []int{next()}}, {next(), cells(), []int{next()}}, {next(), cells(), []int{next()}},
}

var array = [...]int{
	counter, next(), counter, next(), counter, next(),
	counter, next(), counter, next(), counter, next(),
	counter, next(), counter, next(), counter, next(),
	counter, next(), counter, next(), counter, next(),
	counter, next(), counter, next(), counter, next(),
	counter, next(), counter, next(), counter, next(),
	counter, next(), counter, next(), counter, next(),
	counter, next(), counter, next(), counter, next(),
	counter, next(), counter, next(), counter, next(),
	counter, next(), counter, next(), counter, next(),
	counter, next(), counter, next(), counter, next(),
}

var mixed = []int{
	counter, next(), counter, next(), counter, next(),
	counter, next(), counter, next(), counter, next(),
	counter, next(), counter, next(), counter, next(),
	counter, next(), counter, next(), counter, next(),
	counter, next(), counter, next(), counter, next(),
	counter, next(), counter, next(), counter, next(),
	counter, next(), counter, next(), counter, next(),
	counter, next(), counter, next(), counter, next(),
	counter, next(), counter, next(), counter, next(),
	counter, next(), counter, next(), counter, next(),
	counter, next(), counter, next(), counter, next(),
}

func main() {
	fmt.Println(slice, array, mixed)
	fmt.Println(counter, next(), []*row{
		{next(), cells(), nil}, {next(), cells(), nil}, {next(), cells(), nil},
		{next(), cells(), nil}, {next(), cells(), nil}, {next(), cells(), nil},
		{next(), cells(), nil}, {next(), cells(), nil}, {next(), cells(), nil},
		{next(), cells(), nil}, {next(), cells(), nil}, {next(), cells(), nil},
		{next(), cells(), nil}, {next(), cells(), nil}, {next(), cells(), nil},
		{next(), cells(), nil}, {next(), cells(), nil}, {next(), cells(), nil},
		{next(), cells(), nil}, {next(), cells(), nil}, {next(), cells(), nil},
		{next(), cells(), nil}, {next(), cells(), nil}, {next(), cells(), nil},
		{next(), cells(), nil}, {next(), cells(), nil}, {next(), cells(), nil},
		{next(), cells(), nil}, {next(), cells(), nil}, {next(), cells(), nil},
		{next(), cells(), nil}, {next(), cells(), nil}, {next(), cells(), nil},
	}[20], next())
	// These read the variable after all the calls.
	fmt.Println([][2]int{
		{counter, next()}, {counter, next()}, {counter, next()},
		{counter, next()}, {counter, next()}, {counter, next()},
		{counter, next()}, {counter, next()}, {counter, next()},
		{counter, next()}, {counter, next()}, {counter, next()},
		{counter, next()}, {counter, next()}, {counter, next()},
		{counter, next()}, {counter, next()}, {counter, next()},
		{counter, next()}, {counter, next()}, {counter, next()},
		{counter, next()}, {counter, next()}, {counter, next()},
		{counter, next()}, {counter, next()}, {counter, next()},
		{counter, next()}, {counter, next()}, {counter, next()},
		{counter, next()}, {counter, next()}, {counter, next()},
	})
	nested := []*[]int{{
		next(), next(), next(),
		next(), next(), next(),
		next(), next(), next(),
		next(), next(), next(),
		next(), next(), next(),
		next(), next(), next(),
		next(), next(), next(),
		next(), next(), next(),
		next(), next(), next(),
		next(), next(), next(),
		next(), next(), next(),
	}, &[]int{
		next(), next(), next(),
		next(), next(), next(),
		next(), next(), next(),
		next(), next(), next(),
		next(), next(), next(),
		next(), next(), next(),
		next(), next(), next(),
		next(), next(), next(),
		next(), next(), next(),
		next(), next(), next(),
		next(), next(), next(),
	}}
	fmt.Println(*nested[0], *nested[1])
	for round := range 2 {
		local := []int{
			next(), next(), next(),
			next(), next(), next(),
			next(), next(), next(),
			next(), next(), next(),
			next(), next(), next(),
			next(), next(), next(),
			next(), next(), next(),
			next(), next(), next(),
			next(), next(), next(),
			next(), next(), next(),
			next(), next(), next(),
			40: 0,
		}
		local[40] += round + 1
		fmt.Println(local[0], local[32], local[40])
	}
}
