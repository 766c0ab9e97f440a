package lib

import "fmt"

type List[T any] struct{ Items []T }

// The receiver renames T, and the method takes that name for its own.
func (l List[E]) Map[T any](f func(E) T) List[T] {
	var out List[T]
	for _, item := range l.Items {
		out.Items = append(out.Items, f(item))
	}
	return out
}

func (l *List[T]) Extend[S ~[]T](more S) S {
	l.Items = append(l.Items, more...)
	return more[:1]
}

func (l List[T]) Len() int { return len(l.Items) }

func (l List[_]) Describe[_ any, N ~int | ~uint8](n N) string {
	type local struct{ n N }
	return fmt.Sprintf("%T", local{n})
}

type Counter struct{ N int }

func (c *Counter) Add[N ~int | ~float64](n N) N {
	c.N += int(n)
	return N(c.N)
}

func (c Counter) Zero[T any]() (zero T) { return }

var Kept any

func (c *Counter) Keep[T any](p *T) { Kept = p }

func (c Counter) Depth[T any](n int) int {
	if n == 0 {
		return c.N
	}
	return 1 + c.Depth[T](n-1) + c.Depth[int](0)
}
