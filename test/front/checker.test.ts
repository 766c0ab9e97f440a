import test from "ava";
import { checkImportedFunction } from "../../compiler/check/index.ts";
import { methodSet } from "../../compiler/types/lookup.ts";
import { typeString } from "../../compiler/types/print.ts";
import { layoutOf } from "../../compiler/types/sizes.ts";
import { Substitution, substitute } from "../../compiler/types/substitute.ts";
import { Pointer } from "../../compiler/types/types.ts";
import { intType, stringType } from "../../compiler/types/universe.ts";
import { checkValid, errorsOf } from "./check.ts";

const typeOf = (result, name) => typeString(result.pkg.lookup(name).type);

test("an untyped shift takes the type of its context, all the way down", (t) => {
  const { value } = checkValid("var s uint; var x int8 = 1.0<<s + 2").initializers[0];
  t.deepEqual(
    [value, value.left, value.left.left, value.right].map((part) => typeString(part.type)),
    Array(4).fill("int8"),
  );
  t.is(value.left.left.constant, 1);
});

test("variables are initialised after all that they reach, and otherwise in source order", (t) => {
  const { initializers } = checkValid(`
    var a = c + b
    var b, _ = f()
    var c = T.m(0)
    var d = 3
    var e = 4
    type T int
    func (T) m() int { return d }
    func f() (int, int) { f(); return e, 0 }`);
  t.deepEqual(
    initializers.map(({ variables }) => variables.map(({ name }) => name).join()),
    ["d", "c", "e", "b,_", "a"],
  );
});

test("as with gc, they do not wait for what the methods of a generic type reach", (t) => {
  const { initializers } = checkValid(
    "var a = G[int]{}.m(); var b = 1; type G[P any] struct{}; func (G[P]) m() int { return b }",
  );
  t.deepEqual(
    initializers.map(({ variables }) => variables[0].name),
    ["a", "b"],
  );
});

test("inference uses arguments, constraints, untyped constants and generic arguments", (t) => {
  const result = checkValid(`
    func apply[S ~[]E, E, R any](s S, f func(E) R) []R { return nil }
    func same[T any](x T) T { return x }
    func larger[T int | float64](a, b T) T { return a }
    func build[T any, P interface{ *T; set() }]() P { return nil }
    type Names []string
    func (*Names) set() {}
    var a, b, c = apply(Names{}, same), larger(1, 2.5), build[Names]()`);
  t.deepEqual(
    ["a", "b", "c"].map((name) => typeOf(result, name)),
    ["[]string", "float64", "*p.Names"],
  );
});

test("a type inside a generic function is a new type for each instance", (t) => {
  const [func] = checkValid("func f[T any]() { type box struct{ v T; next *box }; var b box; _ = b }").functions;
  const box = func.declaration.body.statements[2].values[0].type;
  const instance = (type) => substitute(box, new Substitution(func.typeParameters, [type]));
  t.is(instance(intType), instance(intType));
  t.not(instance(intType), instance(stringType));
  t.is(instance(intType).underlying.fields[0].type, intType);
  t.is(instance(intType).underlying.fields[1].type.element, instance(intType));
  t.is(box.ordinal, 1);
});

test("an embedded alias names its field", (t) => {
  const declarations = "type B struct{}; type b = B; var x struct{ b };";
  t.deepEqual(errorsOf(`${declarations} var _ = x.b`), []);
  t.regex(errorsOf(`${declarations} var _ = x.B`)[0], /x.B undefined/);
  t.regex(errorsOf(`${declarations} var _ struct{ B } = x`)[0], /cannot use x/);
});

test("method sets follow embedding, and leave out ambiguous names", (t) => {
  const { type } = checkValid(`
    type A struct{}; func (A) m() {}; func (*A) P() {}; func (A) Both() {}
    type B struct{}; func (B) Both() {}
    type T struct{ A; *B }`).pkg.lookup("T");
  t.deepEqual(
    methodSet(type).map(({ method }) => method.name),
    ["m"],
  );
  t.deepEqual(
    methodSet(new Pointer(type)).map(({ method }) => method.name),
    ["P", "m"],
  );
});

test("a final empty field is padded", (t) => {
  const { type } = checkValid("var x struct{ a byte; b int32; c struct{} }").pkg.lookup("x");
  t.deepEqual(layoutOf(type), { size: 12, alignment: 4, offsets: [0, 4, 8] });
});

test("a generic body is checked again from its text, in its own package", (t) => {
  const { pkg, fileSet, functions } = checkValid("const k = 2\n\n func F[T ~int](x T) T { return x * k }");
  const { start, end, file, mentions } = functions[0].declaration;
  const text = file.source.bytes.subarray(start - file.source.base, end - file.source.base);
  const source = {
    text,
    fileName: "a.go",
    line: 3,
    column: 2,
    languageVersion: 26,
    firstTypeOrdinal: 1,
    imports: new Map(),
    dotImports: [],
  };
  t.deepEqual([...mentions], [pkg.lookup("k")]);
  t.deepEqual(checkImportedFunction(functions[0], source, fileSet), []);
  const [product] = functions[0].declaration.body.statements[0].values;
  t.is(product.type, functions[0].typeParameters[0]);
  t.is(fileSet.describe(product.position), "a.go:3:35");
  t.not(functions[0].declaration.start, start);
});

test("a file's version comes from its module, or from its build line", (t) => {
  const loop = "func f() { for range 3 {} }";
  t.regex(
    errorsOf(loop, { languageVersion: 21 })[0],
    /requires go1.22 or later \(-lang was set to go1.21; check go.mod\)/,
  );
  t.deepEqual(errorsOf(loop, { languageVersion: 22 }), []);
  const overlap = "type A interface{ m() }; type B interface{ A; m() }";
  t.regex(errorsOf(overlap, { languageVersion: 13 })[0], /duplicate method m/);
  t.deepEqual(errorsOf(overlap, { languageVersion: 14 }), []);
  const imported = checkValid(overlap).pkg;
  t.deepEqual(errorsOf('import q "q"; type C interface{ q.B }', { languageVersion: 13, importer: () => imported }), []);
});

test("one mistake gives one error", (t) => {
  t.deepEqual(errorsOf("func f() int {\nx := missing(1)\ny := x.field + 2\nreturn y[0]\n}"), [
    "a.go:2:6: undefined: missing",
  ]);
});

test("a missing body is an error in a package without assembly", (t) => {
  t.deepEqual(errorsOf("func f()"), []);
  t.deepEqual(errorsOf("\nfunc f()", { complete: true }), ["a.go:2:6: missing function body"]);
  t.deepEqual(errorsOf('import _ "unsafe"\n//go:linkname f runtime.f\nfunc f()', { complete: true }), []);
});

test("go:embed takes bare and quoted patterns", (t) => {
  const embed = checkValid("").pkg;
  const { variables } = checkValid('import _ "embed"\n//go:embed a.txt "b c"\n//go:embed `d`\nvar s string', {
    importer: () => embed,
  });
  t.deepEqual(variables[0].embedPatterns, ["a.txt", "b c", "d"]);
});
