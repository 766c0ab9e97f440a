// Three packages with choices in their text. `«a¦b»` starts as `a`; an edit picks another alternative.

export const sources = {
  base: `package base
«¦// A comment that moves every line.
»
const Size = «4¦5»
const unused = «1¦2»
type Record struct { Name string; «¦hidden int64;» Cells [Size]byte «¦\`tag:"x"\`» }
type Inner struct{}
func (Inner) Label() string { return «"inner"¦"other"» }
type Outer struct{ Inner }
«¦func (Outer) Label() string { return "outer" }»
«¦func (*Record) Close() {}»
var kept *Record
func Inspect(r *Record) int { «¦kept = r;» return len(r.Name) }
func Twice[T ~int | ~string](v T) T { return v + v «¦+ v» }
func Apply[T any](v *T, f func(*T) int) int { return f(v) + helper() }
func helper() int { return «1¦2» }
«¦func Extra() {}¦func Local() {}»
«¦func init() { kept = nil }»
type Alias = «int32¦int64»
type (left struct{ X int }; right struct{ X int }; near interface{ M() }; far interface{ M() })
type Owned «left¦right»
type Embeds interface{ «near; far¦far; near» }
type Shaped «near¦far»
«¦
»func NewRecord(name string) *Record { return «&Record{Name: name}¦kept¦grow(&Record{})» }
func grow(r *Record) *Record { «¦println(r.Name, r.Name); defer r.count();¦r = NewRecord("");» return r }
func (r *Record) count() int { return «¦
	»len(r.Name) + helper() }
func (r *Record) Count() int { return r.count() «¦+ Inspect(r)» }
type Box[T any] struct{ V T }
type Boxed struct{ B Box[struct{ X int }] }
`,
  middle: `package middle
import . "base"
func Local() Outer { return Outer{} }
type Holder struct { Record; Count Alias }
var Passed struct { Owned; Embeds; Shaped; Boxed }
func Measure(h *Holder) int { return Inspect(&h.Record) «¦+ 1» }
type List[T interface{ Weigh() int }] struct{ items []T }
func (l *List[T]) Total() (sum int) { for _, item := range l.items { sum += item.Weigh() }; return }
`,
  top: `package top
import (
	"base"
	"middle"
)
«¦
// More lines.
»
var first, second = «readSecond()¦1», «2¦readFirst()¦readSecond()»
func readFirst() int { return «first¦0» }
func readSecond() int { return «second¦0» }
«¦func len(string) int { return 7 }»
const limit = «3¦300»
var sink *int
type item struct{ weight *int «¦; pad [3]int» }
func (i item) Weigh() int { «¦sink = i.weight;» return *i.weight }
func ping(p *int, n int) int { «¦sink = p;» if n == 0 { return *p }; return «pong(p, n-1)¦n» }
func pong(p *int, n int) int { «¦sink = p;» return ping(p, n) }
func relay(p *int) *int { ping(p, 2); return «p¦nil» }
func early() any { «¦type local struct{};» return «nil¦"text"¦2.5» }
func Local() any { type local struct{ x int }; return local{} }
func Run() int {
	n := limit «¦// why¦/* a
	b */»
	«¦

	»
	defer func() { println("done", n) }()
	var holder middle.Holder
	list := middle.List[item]{}
	x := 1
	relay(&x)
	return middle.Measure(&holder) + list.Total() +«¦
		» len(middle.Local().Label())
}
var Kept = &middle.Passed
type literal = struct{ X int }
func boxes() any { return «base.Box[literal]{}¦nil» }
func wrap(p *int) *item { «¦sink = p;¦defer println();» return &item{weight: p} }
«¦
// Moves what is inlined.
»func odd(n int) bool { return n != 0 && even(n-1) }
func even(n int) bool { «¦defer println();» return n == 0 || «odd(n-1)¦n > 9¦big(n)» }
«¦//go:noinline
»func big(n int) bool { return n > 7 }
func Inlines() (int, bool) { x := 3; return wrap(&x).Weigh() + base.NewRecord("n").Count(), odd(x) }
«¦
»func upTo(n int) func(func(int) bool) { return func(yield func(int) bool) {
	«¦// Moves the loop.
	»for i := 0; i < n && yield(«i¦-i»); i++ {
		defer func() { sink = nil }()
	}
} }
func Iterates() (sum int) {
	«¦

	»add := func(n int) { sum += 10 / n }
	for v := range upTo(3) { add(v) }
	add(sum)
	return
}
func Any() any { return &middle.List[item]{} }
func Closes() bool { _, ok := any(&base.Record{}).(interface{ Close() }); return ok }
func Generic(s string) (string, int) { x := 2; return base.Twice(s), base.Apply(&x, func(p *int) int { return *p }) }
func Switch(v any) int { switch v.(type) { case item: return 1; case base.Outer, []item: return «2¦3¦undefined» }; return 0 }
func Panics(s []int) int {
	«¦// One.
	»return s[limit]
}
func sums(s []int) (low, high int) {
	for _, v := range s { «if v < -9 { low += v*v - high/3 } else { high += v*v - low/3 };¦» low, high = min(low, v*v+1), max(high, v*v-1) }
	return
}
func Sums(s []int) (n int) { for range 3 { low, high := sums(s); n += low + high }; return }
func init() { «¦println(1)» }
func init() { println(Panics(nil)) }
«¦func Added() int { return limit }»
`,
};

const choice = /«([^»]*)»/g;

export const choiceCount = Object.values(sources).join("").match(choice)?.length ?? 0;

/** The packages' texts, with the `index`th choice at alternative `picks[index]`. */
export function textsFor(picks: readonly number[]): Record<string, string> {
  let index = 0;
  const choose = (_: string, list: string) => {
    const alternatives = list.split("¦");
    return alternatives[(picks[index++] ?? 0) % alternatives.length];
  };
  return Object.fromEntries(Object.entries(sources).map(([path, text]) => [path, text.replace(choice, choose)]));
}
