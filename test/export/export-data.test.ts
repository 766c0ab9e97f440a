// Export data as Simmer itself reads it back.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import test from "ava";
import fc from "fast-check";
import { ExportDataError } from "../../compiler/export/encoding.ts";
import { ExportFile } from "../../compiler/export/export-file.ts";
import { trailerSize } from "../../compiler/export/format.ts";
import { withoutComments } from "../../compiler/export/generic-body.ts";
import { Imports } from "../../compiler/export/imports.ts";
import { readCompiledFacts } from "../../compiler/export/unified-data.ts";
import { FrontEnd } from "../../compiler/front-end.ts";
import { typeString } from "../../compiler/types/print.ts";

function check(path, text, imports = {}) {
  const files = [{ name: `${path}.go`, bytes: Buffer.from(`package ${path}\n${text}\n`) }];
  const findImport = (name) => imports[name] ?? `no ${name}`;
  const frontEnd = new FrontEnd(
    { path, files, findImport, recordedFileName: (name) => name, objectHeader: "go object linux amd64 go1.26" },
    {},
  );
  const { diagnostics } = frontEnd.checked;
  if (diagnostics.length > 0)
    throw new Error(diagnostics.map((diagnostic) => frontEnd.describe(diagnostic)).join("\n"));
  return frontEnd;
}

const facts = { fingerprint: new Uint8Array(8), hasInitTask: false };
const interfaceOf = (path, text, imports) => check(path, text, imports).exportData(facts, false);
const read = (data) => new Imports().add(new ExportFile(data));

const everyKind = `
import "unsafe"
const (
	Yes = true
	Text = "é\\x00"
	Small int8 = -128
	Wide uint64 = 1<<64 - 1
	Edge16 int16 = -127
	Huge = -(1 << 500)
	Letter = 'x'
	Third = 1.0 / 3
	Vast = 1e9000
	Boundless = 0x3p100000
	Single float32 = 0.1
	Turn = 2 - 0.5i
)
type buffer = Node[int]
type Pair[K comparable, V any] = struct { Key K; Value V }
type Number interface { ~int | ~float64 }
type Node[T any] struct { next *Node[T]; Value T "tag" }
func (n *Node[U]) Each(visit func(U) bool) {}
type Holder struct { buffer; Raw unsafe.Pointer; Empty [1 << 60]struct{} }
type Failure error
var Table map[string][]chan<- func(...byte) (r rune, err error)
func Sum[_ any, N Number, S ~[]N](values S) (total N) { return }
`;

test("every kind of declaration comes back as it was written", (t) => {
  const original = check("p", everyKind);
  for (const withPositions of [false, true]) {
    const imported = read(original.exportData(facts, withPositions));
    for (const [name, entity] of original.checked.pkg.scope) {
      if (name === "buffer") continue;
      const describe = ({ type, value }) => [typeString(type), type.underlying && typeString(type.underlying), value];
      t.deepEqual(describe(imported.lookup(name)), describe(entity), name);
    }
  }
});

test("writing what was read gives the same interface", (t) => {
  const direct = { p: interfaceOf("p", everyKind) };
  const uses = "var A p.Holder\nvar B = p.Sum[int, int, []int]";
  const once = interfaceOf("q", `import "p"\n${uses}`, direct);
  const withPositions = { p: check("p", everyKind).exportData(facts, true) };
  t.deepEqual(interfaceOf("q", `import "p"\n${uses}`, withPositions), once);
});

test("a declaration is decoded only when it is asked for", (t) => {
  const imported = read(interfaceOf("p", everyKind));
  const holder = imported.lookup("Holder").type;
  t.deepEqual([[...imported.scope.keys()], holder.loadedUnderlying], [["Holder"], null]);
});

test("an embedded alias names its field after the alias", (t) => {
  const [field] = read(interfaceOf("p", everyKind)).lookup("Holder").type.underlying.fields;
  t.deepEqual([field.name, field.embedded, typeString(field.type)], ["buffer", true, "p.Node[int]"]);
});

test("a type that arrives through two imports is one type", (t) => {
  const base = { base: interfaceOf("base", "type T[E any] struct{ x E }\nfunc (T[E]) Get() (e E) { return }") };
  const imports = {
    left: interfaceOf("left", 'import "base"\nvar V base.T[int]', base),
    right: interfaceOf("right", 'import "base"\nfunc F(base.T[int]) {}', base),
  };
  t.notThrows(() =>
    check("top", 'import ("left"; "right")\nfunc _() int { right.F(left.V); return left.V.Get() }', imports),
  );
});

test("a generic body travels on through an importer, with all that it names", (t) => {
  const deep = interfaceOf("deep", "const Limit = 3\nfunc Unused() {}");
  const base = interfaceOf(
    "base",
    `import . "deep"
type Box[T any] struct{}
func (Box[T]) Size() int { return Limit + helper[T]() }
func helper[T any]() int { return len(table) }
var table []hidden
type hidden struct{}
func private() {}`,
    { deep },
  );
  const middle = interfaceOf("middle", 'import "base"\nvar V base.Box[int]', { base });
  const file = new ExportFile(middle);
  const names = file.tables.flatMap((table) => file.namesIn(table).map((name) => name));
  t.deepEqual(names.filter((name) => !name.includes(".")).sort(), ["Box", "Limit", "V", "helper", "hidden", "table"]);

  const top = check("top", 'import "middle"\nvar V = middle.V', { middle });
  const [size] = top.checked.pkg.lookup("V").type.origin.methods;
  top.loadBody(size);
  t.like(top.fileSet.place(size.declaration.position), { file: "base.go", line: 4 });
});

test("comments are dropped, but not literals, lines or line directives", (t) => {
  const source = 'f("a // b", \'"\', `/*\n*/`) // c\r\n\tx /* d\n*/ +/**/+ y\n//line z.go:3\n}';
  t.is(
    withoutComments(source, (name) => `p/${name}`),
    'f("a // b", \'"\', `/*\n*/`)\n x\n + + y\n//line p/z.go:3\n}',
  );
});

test("damaged data is refused", (t) => {
  const good = interfaceOf("p", everyKind);
  const damage = fc.property(fc.nat(good.length - 1), fc.integer({ min: 1, max: 255 }), (offset, change) => {
    const altered = Buffer.from(good);
    altered[offset] ^= change;
    t.throws(() => read(altered), { instanceOf: ExportDataError });
    t.throws(() => read(good.subarray(0, offset)), { instanceOf: ExportDataError });
  });
  fc.assert(damage, { seed: 1, numRuns: 300 });
});

test("another version is refused by name", (t) => {
  const data = Buffer.from(interfaceOf("p", ""));
  const trailer = data.length - trailerSize;
  t.is(data.readUInt32LE(trailer + 4), crc32(data.subarray(0, trailer + 4)));
  data.writeUInt32LE(99, trailer + 8);
  t.throws(() => read(data), { message: /it has version 99/ });
});

test("escape notes, the fingerprint and the init task come from gc's archive", (t) => {
  const archiveOf = (path) =>
    readFileSync(
      execFileSync("go", ["list", "-export", "-trimpath", "-f", "{{.Export}}", path], { encoding: "utf8" }).trim(),
    );
  const archive = archiveOf("bytes");
  const { escapeNotes, fingerprint, hasInitTask } = readCompiledFacts(archive, "bytes");
  t.deepEqual(escapeNotes.get("Equal"), ["esc:", "esc:"]);
  t.deepEqual([escapeNotes.get("Buffer.Len"), escapeNotes.get("Buffer.ReadFrom")[1]], [["esc:"], ""]);
  const afterMagic = archive.indexOf("\0go120ld") + 8;
  t.deepEqual(fingerprint, archive.subarray(afterMagic, afterMagic + 8));
  t.deepEqual([hasInitTask, readCompiledFacts(archiveOf("unicode/utf8"), "unicode/utf8").hasInitTask], [true, false]);
});
