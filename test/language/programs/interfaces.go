// Types and itabs must be the same ones on both sides of the standard library's boundary.
package main

import (
	"bytes"
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"io/fs"
	"net/netip"
	"os"
	"reflect"
	"sync/atomic"
	"syscall"
	"text/template"
)

var missing error = syscall.ENOENT

type buffer = bytes.Buffer

type logged struct{ buffer }

type counter int

func (c counter) Doubled() int { return int(c) * 2 }
func (c *counter) Add(n int)   { *c += counter(n) }

type key struct {
	name   string
	weight float64
}

type weights map[key]int

func main() {
	_, err := os.Open("/no/such/file")
	fmt.Println(errors.Unwrap(err) == missing, errors.Is(err, missing), os.IsNotExist(&fs.PathError{Err: syscall.ENOENT}))

	var out io.Writer = os.Stdout
	var both io.ReadWriter = os.Stdout
	fmt.Println(out == both, out == io.Writer(both), any(out) == any(os.Stdout))

	field := reflect.TypeFor[logged]().Field(0)
	fmt.Println(field.Name, field.Anonymous, reflect.TypeFor[struct{ buffer }]() == reflect.TypeFor[struct{ bytes.Buffer }]())

	c := counter(4)
	reflect.ValueOf(&c).MethodByName("Add").Call([]reflect.Value{reflect.ValueOf(3)})
	template.Must(template.New("").Parse("{{.Doubled}}\n")).Execute(out, c)
	fmt.Println(reflect.SliceOf(reflect.TypeOf(c)) == reflect.TypeOf([]counter{}), reflect.PointerTo(reflect.TypeOf(&c)) == reflect.TypeOf(new(*counter)))

	named := weights{}
	for i := range 100 {
		named[key{fmt.Sprint(i), float64(i)}] = i
	}
	fmt.Println(map[key]int(named)[key{"42", 42}], reflect.ValueOf(named).MapIndex(reflect.ValueOf(key{"7", 7})))

	var address atomic.Pointer[netip.Addr]
	address.Store(new(netip.MustParseAddr("10.0.0.1")))
	seed := maphash.MakeSeed()
	fmt.Printf("%T %v %v\n", &address, address.Load(), maphash.Comparable(seed, key{"a", 1}) == maphash.Comparable(seed, key{"a", 1}))

	defer func() { fmt.Println(recover()) }()
	_ = out.(*bytes.Buffer)
}
