// The Go package that the programs on the order of evaluation share. A World has a value of each family of types, all
// made from one element type. Each step first adds all of it to the checksum and then changes all of it, so an operand
// that is read one call too early or too late gives another checksum.

export const library = `package world

import (
	"reflect"
	"runtime"
	"unsafe"
)

var checksum uint64

func Note(v int) { checksum = checksum*1099511628211 + uint64(v) + 1 }
func NoteText[T string | []byte](v T) { Note(len(v)); for i := range len(v) { Note(int(v[i])) } }
func NoteBool(v bool) { if v { Note(1) } else { Note(2) } }

// These are not fields, since a plain name has rules of its own.
var Index, High int
var Text string
var Flag bool

type Pair[E comparable] struct { A E; N int }
type Record[E comparable] struct { Pair[E]; Row [4]E; P *E; Getter[E] }
type Getter[E comparable] interface { Get(int) E }
type Key struct { S string; N int }

func (p Pair[E]) Get(i int) E { Note(p.N + i); return p.A }
func (p *Pair[E]) Swap(v E) E { p.A, v = v, p.A; return v }

// Refs holds one value of each type that refers to others.
type Refs[E comparable] struct {
	Pointer *E
	Slice []E
	Bytes []byte
	Indexes []int
	RowPointer *[4]E
	RecordPointer *Record[E]
	ByElement map[E]int
	ByIndex map[int]E
	ByWord map[uint64][]E
	ByText map[string]E
	ByPair map[Pair[E]]int
	ByKey map[Key]int
	ByAny map[any]int
	Lists map[E][]E
	Channel chan E
	Func func(int) E
}

type State[E comparable] struct {
	Refs[E]
	Element E
	Index, High int
	Small uint8
	Word uint64
	Flag bool
	Text string
	Pair Pair[E]
	Row [4]E
	Record Record[E]
	Any any
	Getter Getter[E]
}

type World[E comparable] struct {
	State[E]
	Current *State[E]
	Values [4]E
	refs [3]Refs[E]
	states [2]State[E]
	age int
}

var texts = [4]string{"abcdefgh", "ijklmnop", "qrstuvwx", "yz012345"}

func New[E comparable](a, b, c, d E) *World[E] {
	w := &World[E]{Values: [4]E{a, b, c, d}}
	for k := range w.refs {
		w.refs[k] = Refs[E]{
			new(E), make([]E, 8, 12), make([]byte, 8), make([]int, 4), new([4]E), new(Record[E]),
			map[E]int{}, map[int]E{}, map[uint64][]E{}, map[string]E{}, map[Pair[E]]int{}, map[Key]int{}, map[any]int{},
			map[E][]E{}, make(chan E, 32), func(i int) E { Note(k); return w.Values[(i+k)&3] },
		}
	}
	w.Step()
	return w
}

func (w *World[E]) number(v E) int {
	for i := range w.Values { if w.Values[i] == v { return i } }
	return 9
}

func (w *World[E]) list(s []E) (sum int) {
	for _, v := range s { sum = sum*11 + w.number(v) + 1 }
	return
}

func (w *World[E]) digest(v any) int {
	switch v := v.(type) {
	case nil: return 3
	case Pair[E]: return w.number(v.A)*7 + v.N
	case *Pair[E]: return w.number(v.A)*13 + v.N
	case Key: return w.digest(v.S) + v.N
	case [4]E: return w.list(v[:])
	case []E: return w.list(v)
	case Record[E]: return w.digest(v.Pair) + w.list(v.Row[:]) + w.digest(v.P) + w.digest(v.Getter)
	case *Record[E]: return w.digest(*v)
	case *[4]E: return w.list(v[:]) + 1
	case []byte: return w.digest(string(v))
	case []int: return v[0] + v[1]*5
	case chan E:
		for k := range w.refs { if w.refs[k].Channel == v { return k*40 + len(v) } }
	case func(int) E: return w.number(v(1))
	}
	if p, ok := v.(*E); ok && p != nil { return 20 + w.number(*p) }
	if e, ok := v.(E); ok && w.number(e) < 4 { return 10 + w.number(e) }
	switch r := reflect.ValueOf(v); {
	case r.CanInt(): return int(r.Int())
	case r.CanUint(): return int(r.Uint())
	case r.Kind() == reflect.Bool && r.Bool(): return 5
	case r.Kind() == reflect.String:
		sum := 0
		for _, c := range []byte(r.String()) { sum = sum*31 + int(c) }
		return sum
	case r.Kind() == reflect.Map:
		sum := 0
		for k, e := range r.Seq2() { sum += (w.digest(k.Interface()) + 3) * (w.digest(e.Interface()) + 7) }
		return sum
	}
	return 6
}

func (w *World[E]) See(values ...any) { for _, v := range values { Note(w.digest(v)) } }

func (w *World[E]) seeState(s *State[E]) {
	Note(w.number(s.Element) + s.Index*10 + s.High*100 + int(s.Small)*1000 + int(s.Word)*10000)
	NoteBool(s.Flag)
	NoteText(s.Text)
	Note(w.number(s.Pair.A) + s.Pair.N*10 + w.list(s.Row[:]) + w.list(s.Slice)*3 + w.digest(s.Any))
	Note(w.number(s.Record.A) + s.Record.N*10 + w.list(s.Record.Row[:]))
}

func (w *World[E]) seeRefs(r *Refs[E]) {
	Note(w.number(*r.Pointer) + w.list(r.Slice[:12])*3 + w.list(r.RowPointer[:])*5)
	Note(w.number(r.RecordPointer.A) + r.RecordPointer.N*10 + w.list(r.RecordPointer.Row[:]))
	NoteText(r.Bytes)
	for _, i := range r.Indexes { Note(i) }
	sum := 0
	for k, v := range r.ByElement { sum += (w.number(k) + 3) * (v + 5) }
	for k, v := range r.ByIndex { sum += (k + 7) * (w.number(v) + 11) }
	for k, v := range r.ByWord { sum += (int(k) + 13) * w.list(v) }
	for k, v := range r.ByText { sum += (len(k) + int((k + "!")[0])) * (w.number(v) + 17) }
	for k, v := range r.ByPair { sum += (w.number(k.A)*5 + k.N + 19) * (v + 23) }
	for k, v := range r.ByKey { sum += (int((k.S + "!")[0]) + k.N) * (v + 29) }
	for k, v := range r.ByAny { sum += (w.digest(k) + 31) * (v + 37) }
	for k, v := range r.Lists { sum += (w.number(k) + 41) * w.list(v) }
	Note(sum)
	for len(r.Channel) > 0 { Note(w.number(<-r.Channel)) }
}

func (w *World[E]) fillRefs(r *Refs[E], age int) {
	at := func(i int) E { return w.Values[(age+i)&3] }
	*r.Pointer = at(0)
	for i := range 12 { r.Slice[:12][i] = at(i + i/4) }
	copy(r.Bytes, texts[age&3])
	*r.RecordPointer = Record[E]{Pair[E]{at(1), age & 3}, [4]E{at(3), at(2), at(1), at(0)}, r.Pointer, Pair[E]{at(2), 1}}
	clear(r.ByElement); clear(r.ByIndex); clear(r.ByWord); clear(r.ByText)
	clear(r.ByPair); clear(r.ByKey); clear(r.ByAny); clear(r.Lists)
	for i := range 3 {
		n := (age + i) & 3
		r.ByElement[w.Values[i]], r.ByIndex[i], r.ByText[texts[i]] = n, at(i), at(i+1)
		r.ByPair[Pair[E]{w.Values[i], (i + age/4) & 3}], r.ByKey[Key{texts[i], age / 4 & 3}] = n, n
		r.ByAny[w.Values[i]], r.ByAny[i] = n, n^1
		for k := range 4 { r.Channel <- at(i + k) }
	}
	r.Lists[at(0)], r.ByWord[uint64(age&3)] = r.Slice[:1:1], r.Slice[1:3:3]
	for i := range 4 { r.RowPointer[i], r.Indexes[i] = at(i+2), (age+i)&3 }
}

func (w *World[E]) fillState(s *State[E], age int) {
	at := func(i int) E { return w.Values[(age+i)&3] }
	s.Refs = w.refs[age%3]
	s.Element, s.Index, s.High, s.Small, s.Word = at(0), age&3, 4+age%5, uint8(age%3), uint64(age+1)&3
	s.Flag, s.Text, s.Pair = age%3 == 0, texts[age&3], Pair[E]{at(1), age % 3}
	s.Row = [4]E{at(0), at(2), at(1), at(3)}
	s.Record = Record[E]{Pair[E]{at(2), age & 1}, s.Row, s.Pointer, &s.RecordPointer.Pair}
	s.Any, s.Getter = at(3), Pair[E]{at(3), age & 3}
}

// Restart makes a statement's checksum independent of those before it.
func (w *World[E]) Restart(age int) { w.age = age; w.Step(); checksum = 0 }

//go:noinline
func (w *World[E]) Step() {
	Note(Index + High*10); NoteText(Text); NoteBool(Flag)
	for k := range w.refs { w.seeRefs(&w.refs[k]) }
	w.seeState(&w.State); w.seeState(&w.states[0]); w.seeState(&w.states[1])
	w.age++
	for k := range w.refs { w.fillRefs(&w.refs[k], w.age+k) }
	w.fillState(&w.State, w.age); w.fillState(&w.states[0], w.age+1); w.fillState(&w.states[1], w.age+2)
	w.Current = &w.states[w.age&1]
	Index, High, Text, Flag = w.age%3, 4+w.age&3, texts[w.age%3], w.age&1 == 0
}

// Each of these gives its last arguments back, after a step.
func Then[T any](step func(), v T) T { step(); return v }

//go:noinline
func Call[T any](step func(), v T) T { step(); return v }

//go:noinline
func Both[A, B any](step func(), a A, b B) (A, B) { step(); return a, b }

//go:noinline
func Collect[T any](step func(), v T) T { runtime.GC(); step(); return v }

//go:noinline
func Fresh[T any](v T) reflect.Value { p := new([40]T); p[0] = v; return reflect.ValueOf(p) }

//go:noinline
func Follow[T any](p unsafe.Pointer, _ int) T { return *(*T)(p) }

func First[A, B any](a A, _ B) A { return a }
func Last[T any](v ...T) T { return v[len(v)-1] }

// Run makes each of a program's statements in turn, and prints the checksum after each.
func Run(name string, count int, statement func(int)) {
	print(name)
	for n := range count {
		func() {
			// Where two operands would panic, the spec does not say which does.
			defer func() { NoteBool(recover() != nil) }()
			statement(n)
		}()
		print(" ", checksum%1000003)
	}
	println()
}
`;
