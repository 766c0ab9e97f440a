// Prints how often each idiom allocates. Simmer's count must not exceed gc's.
package main

import (
	"bufio"
	"bytes"
	"container/heap"
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"crypto/subtle"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"flag"
	"fmt"
	"hash"
	"hash/crc32"
	"hash/crc64"
	"hash/fnv"
	"hash/maphash"
	"io"
	"maps"
	"math/big"
	"path"
	"reflect"
	"slices"
	"sort"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
	"unicode/utf8"
)

type key struct {
	name string
	part [2]string
}
type point struct{ x, y int }
type wide struct {
	name  string
	words [12]int
}
type summer interface{ sum() int }
type outer struct{ point }
type counter struct{ n int }
type numbers []int

func (p point) sum() int    { return p.x + p.y }
func (w wide) sum() int     { return w.words[3] }
func (c *counter) sum() int { c.n++; return c.n }
func (s numbers) sum() int  { return len(s) }

func (s numbers) Len() int           { return len(s) }
func (s numbers) Less(i, j int) bool { return s[i] < s[j] }
func (s numbers) Swap(i, j int)      { s[i], s[j] = s[j], s[i] }
func (s *numbers) Push(x any)        { *s = append(*s, x.(int)) }
func (s *numbers) Pop() any          { *s = (*s)[:len(*s)-1]; return nil }

const long = "a text that is certainly longer than thirty-two bytes"

var (
	text     = long
	data     = []byte(long)
	byString = map[string]int{}
	byKey    = map[key]int{}
	byPair   = map[[2]string]int{}
	byAny    = map[any]int{}
	boxed    any
	kept     []int
	keptData []byte
	keptText string
	n        = 1000
	three    = 3
	ok       bool
	err      error
	table    = crc64.MakeTable(crc64.ISO)
	seed     = maphash.MakeSeed()
)

//go:noinline
func count(b []byte) (total int) {
	for _, c := range b {
		total += int(c)
	}
	return
}

//go:noinline
func countTwice(b []byte, depth int) int {
	if depth > 0 {
		return countTwice(b[1:], depth-1)
	}
	return count(b) + bytes.IndexByte(b, 0)
}

//go:noinline
func change(b []byte) { b[0]++ }

//go:noinline
func length(s []int) int { return len(s) }

//go:noinline
func collect(count int) []int {
	var list []int
	for i := range count {
		list = append(list, i)
	}
	return list
}

//go:noinline
func collectNamed(count int) (list []*int) {
	for range count {
		list = append(list, &n)
	}
	return
}

//go:noinline
func collectShowingCapacity(count int) []int {
	list := []int{}
	for i := range count {
		list = append(list, i)
		n += length(list)
	}
	return list
}

func buffer(size int) []byte { return make([]byte, size) }
func store(value any)        { boxed = value }
func storeInt(value int)     { boxed = value }
func total(s summer) int     { return s.sum() }
func newSummer() summer      { return &counter{} }
func generic[T any]()        { var zero T; boxed = zero }

func either(first bool) summer {
	if first {
		return &counter{1}
	}
	return &counter{2}
}

func open() (summer, error) {
	if n < 0 {
		return nil, err
	}
	return &counter{}, nil
}

func digest(h hash.Hash) { h.Write(data) }

var idioms = map[string]func(){
	"key in a struct":      func() { n += byKey[key{name: string(data)}] },
	"key in a nested":      func() { _, ok = byKey[key{part: [2]string{"", string(data)}}] },
	"key in an array":      func() { n += byPair[[2]string{string(data), string(data)}] },
	"key in an interface":  func() { n += byAny[n] + byAny[point{n, n}] },
	"delete":               func() { delete(byString, string(data)) },
	"delete a struct":      func() { delete(byKey, key{name: string(data)}) },
	"compare":              func() { ok = string(data) == text || string(data) < text },
	"join":                 func() { keptText = "<" + string(data) + ">" },
	"join into bytes":      func() { keptData = []byte(text + text + text) },
	"join many into bytes": func() { keptData = []byte(text + "1" + text + "2" + text + "3") },
	"length of a copy":     func() { n += len(string(data)) + len([]byte(text)) + len([]rune(text)) },
	"switch": func() {
		switch string(data) {
		case "a", "b":
			n++
		}
	},
	"range over bytes": func() {
		for i, c := range []byte(text) {
			n += i + int(c)
		}
	},
	"read bytes":           func() { b := []byte(text); n += int(b[3]) + len(b[2:]) },
	"pass bytes":           func() { n += count([]byte(text)) },
	"pass bytes on":        func() { n += countTwice([]byte(text), 2) },
	"bytes to the library": func() { ok = bytes.Contains(data, []byte(text)) && utf8.Valid([]byte(text)) },
	"bytes to a prefix":    func() { ok = bytes.HasPrefix(data, []byte(text)) && bytes.Equal(data, []byte(text)) },
	"bytes to a digest":    func() { n += int(sha256.Sum256([]byte(text))[0]) },
	"bytes to a copy":      func() { n += copy(data, []byte(text)); data = append(data[:0], []byte(text)...) },
	"change a constant":    func() { change([]byte(long)) },

	"box a literal":       func() { boxed = point{1, 2} },
	"box a wide literal":  func() { boxed = wide{name: "x", words: [12]int{3: 4}} },
	"box an array":        func() { boxed = [3]int{1, 2, 3} },
	"box an empty one":    func() { boxed = wide{} },
	"box a variable":      func() { value := 1000; boxed = value },
	"box a string":        func() { value := "text"; boxed = value },
	"box a float":         func() { value := 1.5; boxed = value },
	"box a struct":        func() { value := point{1, 2}; boxed = value },
	"box a wide variable": func() { value := wide{name: "x"}; boxed = value },
	"box a zero":          func() { var value point; boxed = value },
	"box a wide zero":     func() { var value wide; boxed = value },
	"box a generic zero":  generic[wide],
	"box a parameter":     func() { storeInt(1000); store(point{3, 4}) },
	"box a small number":  func() { boxed = three; boxed = ok; boxed = "" },
	"box a duration":      func() { boxed = 5 * time.Second },
	"box a conversion":    func() { value := 1000; boxed = int64(value) },
	"print constants":     func() { name := "x"; fmt.Fprint(io.Discard, name, 1000, point{1, 2}) },

	"make by a variable":  func() { size := 100; n += count(make([]byte, size)) },
	"make by a parameter": func() { n += count(buffer(100)) },
	"make a few":          func() { n += count(make([]byte, three)) },
	"append and return":   func() { kept = collect(3) },
	"append many":         func() { kept = collect(20) },
	"append to a result":  func() { boxed = collectNamed(4)[0] },
	"append and measure":  func() { kept = collectShowingCapacity(4) },
	"append and assign": func() {
		var list []int
		list = append(list, 1)
		list = append(list, 2)
		list = append(list, 3)
		kept = list
	},
	"pointer to a slice": func() { list := &[]int{n, 2}; n += len(*list) },
	"pointer to a map":   func() { m := &map[int]int{}; n += len(*m) },

	"call a value":        func() { var s summer = point{n, n}; n = s.sum() },
	"call a wide value":   func() { var s summer = wide{name: text}; n += s.sum() },
	"call a slice":        func() { var s summer = numbers{n, n}; n += s.sum() },
	"call a promoted":     func() { var s summer = &outer{point{n, 0}}; n = s.sum() },
	"call a conversion":   func() { n += summer(&counter{}).sum() },
	"call a result":       func() { n += newSummer().sum() },
	"call either":         func() { s := either(ok); n += s.sum() },
	"call one of two":     func() { s, _ := open(); n += s.sum() },
	"call a copy":         func() { first := newSummer(); second := first; n += second.sum() },
	"call a later one":    func() { var s summer; s = &counter{}; n += s.sum(); s = &counter{}; n += s.sum() },
	"call an assertion":   func() { var a any = &counter{}; n += a.(summer).sum() },
	"call a parameter":    func() { n += total(&counter{}) + total(point{n, 0}) },
	"call a method value": func() { c := counter{}; f := c.sum; n += f() },
	"write to a builder":  func() { var b strings.Builder; var w io.StringWriter = &b; w.WriteString("") },
	"md5":                 func() { h := md5.New(); h.Write(data); var sum [64]byte; h.Sum(sum[:0]) },
	"sha1":                func() { h := sha1.New(); h.Write(data); var sum [64]byte; h.Sum(sum[:0]) },
	"sha256":              func() { h := sha256.New(); h.Write([]byte(text)); var sum [64]byte; h.Sum(sum[:0]) },
	"sha256 by a helper":  func() { digest(sha256.New()) },
	"sha512":              func() { h := sha512.New(); h.Write(data); var sum [64]byte; h.Sum(sum[:0]) },
	"hmac":                func() { h := hmac.New(sha256.New, data); h.Write(data); ok = hmac.Equal(h.Sum(nil), data) },
	"fnv":                 func() { h := fnv.New64a(); h.Write([]byte(text)); n += int(h.Sum64() & 1) },
	"crc32":               func() { h := crc32.NewIEEE(); h.Write(data); n += int(h.Sum32() & 1) },
	"crc64":               func() { h := crc64.New(table); h.Write(data); n += int(h.Sum64() & 1) },
	"maphash":             func() { var h maphash.Hash; h.SetSeed(seed); h.WriteString(text); n += int(h.Sum64() & 1) },
	"constant time":       func() { n += subtle.ConstantTimeCompare([]byte(text), data) },
	"byte order":          func() { var b [8]byte; var order binary.ByteOrder = binary.BigEndian; order.PutUint64(b[:], 1) },
	"bytes reader":        func() { r := bytes.NewReader(data); c, _ := r.ReadByte(); n += int(c) },
	"bytes buffer":        func() { b := bytes.NewBuffer(data); n += b.Len() + bytes.NewBufferString(text).Len() },
	"strings reader":      func() { var b [8]byte; var r io.Reader = strings.NewReader(text); r.Read(b[:]) },
	"limit reader":        func() { r := io.LimitReader(nil, 0); r.Read(nil) },
	"scanner":             func() { s := bufio.NewScanner(nil); n += len(s.Bytes()) },
	"hex":                 func() { n += len(hex.EncodeToString(data[:8])) },
	"errors":              func() { ok = errors.New("x") == err; ok = errors.Is(err, io.EOF) },
	"heap":                func() { list := numbers{3, 2, 1}; heap.Init(&list) },
	"sort": func() {
		list := []int{3, 2, 1}
		sort.Ints(list)
		slices.SortFunc(list, func(a, b int) int { return a - b })
	},
	"sorted keys": func() { n += len(slices.Sorted(maps.Keys(byString))) },
	"clone":       func() { n += len(slices.Clone([]int{1, 2, 3})) + len(bytes.Clone(data[:4])) },
	"big":         func() { n += big.NewInt(int64(n)).Sign() },
	"path":        func() { n += len(path.Base(text)) + len(path.Clean(text)) },
	"reflect":     func() { ok = reflect.TypeOf(point{n, n}).Kind() == reflect.ValueOf(n).Kind() },
	"strconv": func() {
		var b [24]byte
		n += len(strconv.AppendInt(b[:0], 1, 10))
		_, err = strconv.Atoi(string(data[:0]) + "1")
	},
	"once":   func() { var once sync.Once; once.Do(func() { n++ }) },
	"atomic": func() { var value atomic.Int64; value.Add(1) },
	"time": func() {
		var b [64]byte
		n += len(time.Unix(0, 0).UTC().AppendFormat(b[:0], time.RFC3339)) + len(time.Second.String())
	},
	"fields in a sequence": func() {
		for word := range strings.FieldsSeq(text) {
			n += len(word)
		}
	},
}

var benchmarks = map[string]func(*testing.B){
	"loop over a buffer": func(b *testing.B) {
		for b.Loop() {
			n = count(buffer(100))
		}
	},
	"loop over a digest": func(b *testing.B) {
		for b.Loop() {
			h := sha256.New()
			h.Write(data)
		}
	},
	"loop over a sequence": func(b *testing.B) {
		for b.Loop() {
			for word := range strings.SplitSeq(text, " ") {
				n += len(word)
			}
		}
	},
}

func main() {
	testing.Init()
	flag.Set("test.benchtime", "50x")
	for name, idiom := range idioms {
		fmt.Printf("%s: %v\n", name, testing.AllocsPerRun(10, idiom))
	}
	for name, benchmark := range benchmarks {
		fmt.Printf("%s: %v\n", name, testing.Benchmark(benchmark).AllocsPerOp())
	}
}
