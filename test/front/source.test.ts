import test from "ava";
import fc from "fast-check";
import { nestingLimit } from "../../compiler/syntax/parser.ts";
import { checkBytes, errorsOf } from "./check.ts";
import { messagesOf } from "./source-importer.ts";

const errorsIn = (text, encoding) => messagesOf(checkBytes(Buffer.from(text, encoding)));

test("a byte-order mark, CRLF and a missing final newline change nothing", (t) => {
  const { pkg, diagnostics } = checkBytes(Buffer.from("\ufeffpackage p\r\n\r\nconst s = `a\r\nb` // c\r\nconst n = 1"));
  t.deepEqual(diagnostics, []);
  t.is(pkg.lookup("s").value, "a\nb");
});

test("another encoding is named as the cause", (t) => {
  t.regex(errorsIn("\ufeffpackage p", "utf16le").join(), /^a.go:1:1: .*UTF-16/);
  t.regex(errorsIn("package p", "utf16le").join(), /^a.go:1:1: .*UTF-16/);
  t.regex(errorsIn("package p\n// café", "latin1").join(), /^a.go:2:7: .*Latin-1/);
});

test("line directives move diagnostics", (t) => {
  t.deepEqual(errorsOf("\n//line x.y:10\n\nvar _ = a\n/*line :20:5*/var _ = b\nvar _ = c"), [
    "x.y:11: undefined: a",
    "x.y:20:13: undefined: b",
    "x.y:21:9: undefined: c",
  ]);
});

test("a build line sets the file's version", (t) => {
  const versionOf = (line) =>
    checkBytes(Buffer.from(`//go:build ${line}\n\npackage p`), { languageVersion: 24 }).files[0].languageVersion;
  t.deepEqual(
    ["linux", "go1.22 && (go1.23 || go1.25)", "!go1.22", "go1.9", "go1.22 || linux"].map(versionOf),
    [24, 23, 24, 21, 24],
  );
});

test("the parser recovers, and reports each broken line once", (t) => {
  t.deepEqual(
    errorsOf("func f() {\nx := [1, 2)\ny := 1\nif y = 2 {}\n}").map((message) => message.split(":")[1]),
    ["2", "4"],
  );
});

test("a chain past the nesting limit is refused", (t) => {
  t.regex(errorsOf(`const c = ${"1 + ".repeat(nestingLimit + 1)}1`).join(), /nested more than 50000 levels deep$/);
});

test("a huge map literal and a huge switch are checked, duplicates included", (t) => {
  const numbers = Array.from({ length: 100_000 }, (_, index) => index);
  const literal = `var m = map[int]int{${numbers.map((key) => `${key}: 0,`).join("")}\n99999: 1}`;
  const cases = `func f(x int) { switch x {${numbers
    .slice(0, 10_000)
    .map((key) => `case ${key}:`)
    .join("")}\ncase 7: } }`;
  t.deepEqual(
    errorsOf(`${literal}\n${cases}`).map((message) => /duplicate \w+ \d+/.exec(message)?.[0]),
    ["duplicate key 99999", "duplicate case 7"],
  );
});

const sample = `
import "unsafe"
const ( a = iota * 1.5 ; b ; n = len ( [ 2 ] int { } ) << 3 )
type List [ T any ] struct { next * List [ T ] ; value T "tag" ; error }
type Number interface { ~ int | ~ float64 ; comparable }
type Pairs [ K comparable ] = map [ K ] [ n ] chan <- func ( ... K )
func ( l * List [ T ] ) All ( yield func ( int , T ) bool ) { for ; l != nil ; l = l . next { yield ( 0 , l . value ) } }
func sum [ S ~ [ ] E , E Number ] ( s S ) ( total E ) { for _ , x := range s [ 1 : ] { total += x } ; return }
var x , ok = any ( sum ( [ ] int { 1 , 4 : 'c' } ) ) . ( Pairs [ string ] )
func main ( ) {
  l := & List [ string ] { value : "v" + \`w\` }
outer : for i , v := range l . All {
    switch y := any ( v ) . ( type ) { case int , nil : break outer ; default : _ = y }
    switch { case i > 0 && ! ok : fallthrough ; default : goto end }
  }
  select { case c := <- make ( chan complex64 , 1 ) : defer print ( real ( c ) , min ( a , b ) , new ( 2i ) ) }
end : go func ( ) { _ = append ( [ ] byte ( l . value ) , "s" ... ) [ unsafe . Sizeof ( x ) ] } ( )
}`;

test("damaged source gives diagnostics, never an exception", (t) => {
  t.deepEqual(errorsOf(sample), []);
  const words = sample.split(/ +|(?=\n)/);
  const place = fc.nat(words.length - 1);
  const edits = fc.array(fc.tuple(place, place, fc.constantFrom("replace", "insert", "delete")), {
    minLength: 1,
    maxLength: 3,
  });
  const property = fc.property(edits, (list) => {
    const damaged = [...words];
    for (const [to, from, how] of list)
      damaged.splice(to, how === "insert" ? 0 : 1, ...(how === "delete" ? [] : [words[from]]));
    return errorsOf(damaged.join(" ")).every((message) => /^a\.go:\d+:\d+: /.test(message));
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
  fc.assert(
    fc.property(fc.string({ unit: "binary-ascii" }), (text) =>
      errorsOf(`var x = ${text}`).every((message) => message !== ""),
    ),
    { seed: 1, numRuns: 2000 },
  );
});
