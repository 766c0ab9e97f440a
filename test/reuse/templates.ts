// The declarations that every generated package has. Their contracts are fixed, so nearly any mix of choices compiles.
//
//   «a¦b»  one of the alternatives     $name  one of that rule's alternatives, below
//   @      this package, or an earlier one, as a qualifier     ↓  the same, but never this package
//   ¶      a place where lines may move

export const declarations = [
  "const Limit = «2¦3¦40¦300¦70000¦↓Limit + 1¦int(unsafe.Sizeof(Rec{}))»",
  "const size = «8¦Limit¦int(unsafe.Sizeof(Late))¦len([8]int{})»",
  'const Debug = «false¦true¦Limit > 3»\nconst label = «"a"¦"bc"¦""»',
  "type Num «= int32¦= int64¦int8¦int¦= ↓Num¦↓Num»",
  'type Rec struct { $field P *int `«¦a:"b"»`; $field N int; $field }',
  "type W interface { Put(p *int) int }",
  "type A struct { $field n int; q *int }",
  "type B struct { q *int; n int; $field }",
  "type Outer struct { «A¦*B¦↓A¦Box[int]¦*↓Box[Rec]¦W¦↓Outer»; $field }",
  "type Box[T any] struct { $field V T }",
  "type Key «struct{ a, b int }¦struct{ s string; _ int }¦[2]Num¦string¦= ↓Key¦struct{ f float64; i any }»",
  "var Kept *int\nvar Count int\nvar Any any",
  "var Early, Late int = «1¦readSize()¦readLate()¦*@F0(&Count, 1)¦@NewW().Put(&Count)», «2¦*@Small(&Count)¦int(Num(Count))»",
  "var Table = «0¦[]W{&A{}, &@B{}}¦@F1¦@Gen[Rec]¦func() any { type local struct{ n int }; return local{} }¦map[Key]Rec{}»",
  "func readSize() int { return size }",
  "func readLate() int { return «Late¦size¦0» }",
  "$pragma func (a «*¦*¦»A) Put(p *int) int { n := a.n; $few return «n¦n + *p¦n + @Get(p)» }",
  "$pragma func (b *B) Put(p *int) int { n := b.n; «¦b.q = p;» $few return n }",
  "«¦func (o «*¦»Outer) Put(p *int) int { n := 1; $few return n }»",
  "«¦func («*¦»«A¦B¦Rec») «String¦Error¦hidden»() string { return label }»",
  "$pragma func (b *Box[T]) Put(p *int) int { n := 2; $few return n }",
  "$pragma func (r «*¦»Rec) Sum(p *int) int { n := r.N; $few return n }",
  "$pragma func NewW() W { ¶ return $implementer }",
  "$pragma func NewW2() W { «¦¦if Count > 0 { return nil };» return «$implementer¦@NewW()¦W(&B{})» }",
  "$pragma func NewRec(p *int) *Rec { «¦¦¦w := @NewW(); w.Put(p);» ¶ return «&Rec{P: p}¦&Rec{N: *p}¦new(Rec)¦nil» }",
  "$pragma func Get(p *int) int { «¦¦Kept = p;¦Count++;» ¶ return «*p¦*p + Limit¦*@Small(p)» }",
  "$pragma func Small(p *int) *int { ¶ return «p¦new(int)¦&Count¦@Small(p)¦@NewRec(p).P¦@F2(p, 0)» }",
  "$pragma func Each(p *int) func(func(*int) bool) { return func(yield func(*int) bool) { ¶ $yield } }",
  "$pragma func Each2(p *int) func(func(*int) bool) { ¶ return «@Each(p)¦func(yield func(*int) bool) { $yield }» }",
  "$pragma func Walk(yield func(*int) bool) { p := &Count; _ = p; $yield «¦Any = yield» }",
  "$pragma func Adder(p *int) func(int) int { ¶ return func(n int) int { $few return n + *p } }",
  "$pragma func Apply(f func(*int) int, p *int) int { «¦Any = f;» ¶ return «f(p)¦f(p) + f(&Count)¦@Get(p)» }",
  "$pragma func Gen[T any](v T, p *int) *int { n := 3; «¦Any = v;¦Any = &Box[T]{};» $few Count = n; return «p¦nil¦@Small(p)» }",
  "$pragma func Use[T W](t T, p *int) int { ¶ return «t.Put(p)¦@Get(p)¦W(t).Put(p)¦@Use(t, p)» }",
  "$pragma func Make[T any](p *int) *Box[T] { «¦w := @NewW(); w.Put(p);¦Count = @Get(p);» return &Box[T]{} }",
  ...[0, 1, 2, 3].map((n) => `$pragma func F${n}(p *int, n int) *int { $body return «p¦nil¦&n¦@Small(p)» }`),
  ...[0, 1].map((n) => `$pragma func Top${n}() (n int) { x := 1; p := &x; $body return n + *p }`),
  "«¦func init() { «¦n := 0; p := &n; $statement; Count = *p» }»",
  "type Getter «interface{ W }¦interface{ Put(*int) int }¦= W¦interface{ W; hidden() string }¦↓W»",
  "type Pair[K comparable, V any] «= map[K]V¦map[K]V¦[]struct{ k K; v V }¦= ↓Pair[K, V]»",
  "$pragma func Many(ps ...*int) (n int, q *int) { for _, p := range ps { $few q = «p¦nil» }; return }",
  "«func Foreign(p *int) { «¦Kept = p» }¦func Foreign(p *int)¦//go:noescape\nfunc Foreign(p *int)¦//go:linkname Foreign\nfunc Foreign(p *int) { _ = unsafe.Pointer(p) }»",
  "«¦//go:uintptrescapes\n¦//go:noinline\n»func Address(u uintptr) { Count = int(u) }",
  "«¦func init() { Count = readSize() }»",
  "«¦¦¦func «min¦max»(a, b int) int { return a }¦func Added() {}¦var extra Rec»",
];

/** It goes into a file whose language version changes. */
export const loop = "func Loop() { for i := 0; i < 2; i++ { Any = &i } }";

export const rules: Record<string, string> = {
  pragma: "¦¦¦¦¦¦//go:noinline\n¦//go:nosplit\n",
  field: "¦¦¦_ int8;¦_ [3]int;¦_ *string;¦_ [Limit]byte;¦_ Num;¦_ [200]*int;¦_ Key;",
  implementer: "&A{}¦&B{}¦&@A{}¦&@B{}¦&@Outer{}¦&@Box[int]{}¦new(B)",
  yield: "yield(p);¦_ = yield(p) && yield(&Count);¦for i := 0; i < Limit && yield(&i); i++ {};¦defer yield(p);",
  function: "@F0¦@F1¦@F2¦@F3",
  type: "int¦string¦@Num¦@Rec¦*@A¦@Key¦[]@B¦struct{ X @Num }¦@Box[@Rec]¦[@Limit]int¦func(@Num)¦@W¦@Outer",
  few: "¦¦Kept = p;¦¶ $statement;¦¶ $statement;",
  body: "$few¦¶ $statement; ¶¦¶ $statement; ¶ $statement; ¶¦¶ $statement; $statement; ¶ $statement; ¶ $statement;",
  statement: [
    "@Kept = p",
    "n += @Limit + size + len(label)",
    "n += @Get(p)",
    "p = @Small(p)",
    "p = $function(p, n)",
    "{ y := n; n = *$function(&y, 1) }",
    "{ w := «@NewW()¦@NewW2()»; n += w.Put(p) }",
    "{ y := n; w := «@NewW()¦@NewW2()»; w.Put(&y) }",
    "{ var w @W = $implementer; «¦¦w = @NewW();» f := w.Put; n = f(p) }",
    "{ var t «@A¦@B¦@Outer¦@Box[$type]»; n += t.Put(p) }",
    "n += @NewRec(p).Sum(&n)",
    "{ r := @Rec{P: p}; n += r.N + int(unsafe.Sizeof(r)) }",
    "{ var v $type; @Any = v }",
    "{ var v $type; p = @Gen(v, p) }",
    "n += @Use($implementer, p)",
    "n += @Make[$type](p).Put(p)",
    "{ y := n; n += @Apply(func(q *int) int { ¶ return «*q + y¦@Get(q)» }, &y) }",
    "{ f := func() { ¶ $statement ¶ }; f(); «¦Any = f» }",
    "n = @Adder(p)(n)",
    "for q := range «@Each(p)¦@Each2(p)¦@Walk» { ¶ n += *q; «¦break¦$statement» }",
    "{ for range @Each(p) { n++ }; for range @Each(p) { n-- }; for range @Each2(p) { n *= 2 } }",
    "for i := range n { ¶ n += i; $statement }",
    "if «@Debug¦n > 3» { ¶ $statement } else { n-- }",
    "«defer¦go» «$function(p, n)¦func() { $statement }()¦@NewW().Put(p)»",
    "switch v := Any.(type) { case @W: ¶ n += v.Put(p); case «@Rec¦@Key¦interface{ String() string }»: n++ }",
    "{ m := map[@Key]@Rec{}; n += len(m); Any = «m¦nil» }",
    "{ var a, b @Key; if a == b { n++ } }",
    "{ type local struct{ @Rec; $field }; Any = «local{}¦&local{}» }",
    "{ s := make([]@Num, @Limit); s = append(s, 1); n += int(s[n]) }",
    'Any = «$function¦(*@A).Put¦@Rec{}¦@Gen[$type]¦"text"¦2.5»',
    "n, p = @Many(«p¦p, &n¦[]*int{p}...»)",
    "{ y := n; «@Foreign(&y)¦@Address(uintptr(unsafe.Pointer(&y)))» }",
    "{ var m @Pair[@Key, $type]; n += len(m); Any = «m¦nil» }",
    "if g, ok := Any.(@Getter); ok { n += «g.Put(p)¦@Use(g, p)¦@Apply(g.Put, p)» }",
    "{ c := make(chan $type, 1); select { case v := <-c: Any = v; default: ¶ } }",
    "n = «min¦max»(n, 7)",
    "n += «slices.IndexFunc([]int{n}, func(i int) bool { return i == @Get(p) })¦bits.Len(uint(n))¦utf8.RuneLen(rune(n))»",
    '{ var b strings.Builder; b.WriteString(label); n += b.Len() + strings.IndexByte("ab", byte(n)) }',
    "{ var m sync.Mutex; m.Lock(); n++; m.Unlock() }",
    "println(`a\nb`, n)",
  ].join("¦"),
};

/** What `¶` becomes. */
export const gaps = ["", "", "", "\n", "\n", "\n\n\n", "// Why.\n", "/* a\n\tb */", "\n".repeat(150)];
export const rareGaps = ["\n//line gram.y:40\n", "/*line :7:2*/", "\n//line /abs/x.rl:9:1\n"];

/** Edits that make a package invalid, where only a body's text shows it. */
export const mistakes = [
  "\f",
  "\x01",
  "\n//go:noinline\n",
  "\n//line a.go:0\n",
  "var unused int;",
  "undefined();",
  "}",
];

export const standardPackages = ["math/bits", "slices", "strings", "sync", "sync/atomic", "unicode/utf8", "unsafe"];
