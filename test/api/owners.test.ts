// The owners that `simmer api` gives to fields and methods.

import test from "ava";
import { apiEntries } from "../../compiler/api/entries.ts";
import { ExportFile } from "../../compiler/export/export-file.ts";
import { FrontEnd } from "../../compiler/front-end.ts";
import { succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

/** Compiles the packages in order, and gives the last one's export data. */
function exportDataOf(packages) {
  const interfaces = {};
  for (const [path, text] of Object.entries(packages)) {
    const files = [{ name: `${path}.go`, bytes: Buffer.from(`package ${path}\n${text}\n`) }];
    const frontEnd = new FrontEnd(
      {
        path,
        files,
        findImport: (name) => interfaces[name],
        recordedFileName: String,
        objectHeader: "go object linux amd64 go1.26",
      },
      {},
    );
    for (const diagnostic of frontEnd.checked.diagnostics) throw new Error(frontEnd.describe(diagnostic));
    interfaces[path] = frontEnd.exportData({ fingerprint: new Uint8Array(8), hasInitTask: false }, false);
  }
  return new ExportFile(Object.values(interfaces).at(-1));
}

const owners = test.macro((t, packages, expected) => {
  const members = apiEntries(exportDataOf(packages)).filter(({ name }) => name.includes("."));
  t.deepEqual(Object.fromEntries(members.map(({ name, owner }) => [name, owner])), expected);
});

test(
  "a field belongs to the type that it is written in, whatever the order",
  owners,
  { p: "type S U; type T struct{ X int; y int }; type U T; type Twin struct{ X int; y int }" },
  { "S.X": "p.T.X", "T.X": "p.T.X", "U.X": "p.T.X", "Twin.X": "p.Twin.X" },
);

const distant = {
  a: "type hidden struct{ X int }; type T hidden; type closer interface{ Close() }; type C closer",
  b: 'import "a"; type U a.T; type D a.C',
  c: 'import "b"; type S b.U; type E b.D',
};
test("owners travel through importers", owners, distant, { "S.X": "a.hidden.X", "E.Close": "a.closer.Close" });
test("the declaring types need not travel with them", (t) => {
  const file = exportDataOf(distant);
  t.deepEqual(
    file.tables.flatMap((table) => file.namesIn(table)),
    ["E", "S"],
  );
});

test(
  "promoted members keep their owners, and ambiguous ones are left out",
  owners,
  {
    p: `type a struct{ X, Both int }; func (*a) M() {}; type b struct{ Both int }
type R interface{ Read() }; type E struct{ *a; b; R }; type P *E; type Alias = a; type Fresh a`,
  },
  {
    ...{ "R.Read": "p.R.Read", "E.R": "p.E.R", "E.X": "p.a.X", "E.M": "p.a.M", "E.Read": "p.R.Read" },
    ...{ "P.R": "p.E.R", "P.X": "p.a.X", "Fresh.X": "p.a.X", "Fresh.Both": "p.a.Both" },
    ...{ "Alias.X": "p.a.X", "Alias.Both": "p.a.Both", "Alias.M": "p.a.M" },
  },
);

test(
  "an overlapping method belongs to the interface itself, or else to the first that it embeds",
  owners,
  {
    p: `type a interface{ M() }; type b interface{ M() }; type deep interface{ b }
type AB interface{ a; b }; type BA interface{ deep; a }; type Own interface{ a; M() }
type Inline interface{ interface{ N() }; error }; type Failure error`,
  },
  {
    ...{ "AB.M": "p.a.M", "BA.M": "p.b.M", "Own.M": "p.Own.M" },
    ...{ "Inline.N": "p.Inline.N", "Inline.Error": "error.Error", "Failure.Error": "error.Error" },
  },
);

test(
  "an instance's members belong to the generic declaration",
  owners,
  {
    g: `type G[E any] struct{ V E; In struct{ W E } }; func (G[E]) Get() {}
type I[E any] interface{ Put(E) }; type Pair[E any] = struct{ First E }`,
    p: `import "g"; type A g.G[struct{ Y int }]; type B = g.G[int]; type C interface{ g.I[int] }; var D g.Pair[bool]`,
  },
  {
    ...{ "A.V": "g.G.V", "A.V.Y": "p.A.V.Y", "A.In": "g.G.In", "A.In.W": "g.G.In.W", "A.In.W.Y": "p.A.V.Y" },
    ...{ "B.V": "g.G.V", "B.In": "g.G.In", "B.In.W": "g.G.In.W", "B.Get": "g.G.Get" },
    ...{ "C.Put": "g.I.Put", "D.First": "g.Pair.First" },
  },
);

test(
  "a literal is named by the steps that lead to it",
  owners,
  {
    a: `var Early = list; var list = []*struct{ Y int }{}; var One, Two struct{ Y int }
type alias = struct{ Y int }; type T struct{ X alias; Z map[int]struct{ Y int } }
func F() (_ int, _ struct{ Y int }) { return }; func (T) M() (_ interface{ Y() }) { return }`,
    p: `import "a"; var A, B = a.Early, a.Two; type C a.T; var _, D = a.F(); var E = a.T{}.M()`,
  },
  {
    ...{ "A.Y": "a.list.Y", "B.Y": "a.Two.Y", "D.Y": "a.F#result1.Y", "E.Y": "a.T.M#result0.Y" },
    ...{ "C.X": "a.T.X", "C.X.Y": "a.alias.Y", "C.Z": "a.T.Z", "C.Z.Y": "a.T.Z.Y" },
  },
);

test("the command prints a package, or a lone archive, as text and as JSON", async (t) => {
  const repository = new Repository(t, {
    "p/p.go": `package p
import "io"
const Größe = "é"
type T struct{ X int \`k:"v"\` }
func (*T) M(n int) {}
type F interface{ io.ReadCloser }
`,
    "bad/bad.go": "package bad\nvar X int = missing\n",
  });
  const text = (await succeeds(repository.simmer("api", "./p"))).stdout;
  t.is(
    text,
    `type F interface{io.ReadCloser}
	method F.Close() error  // io.Closer.Close
	method F.Read(p []byte) (n int, err error)  // io.Reader.Read
const Größe untyped string = "é"
type T struct{X int "k:\\"v\\""}
	field T.X int  // example.com/p.T.X
	method T.M(n int)  // example.com/p.T.M
`,
  );
  const lines = (await succeeds(repository.simmer("api", "-json", "example.com/p"))).stdout.trim().split("\n");
  t.deepEqual(lines.slice(-2).map(JSON.parse), [
    { name: "T.X", owner: "example.com/p.T.X", kind: "field", type: "int", tag: 'k:"v"' },
    { name: "T.M", owner: "example.com/p.T.M", kind: "method", type: "func(n int)", pointerReceiver: true },
  ]);
  await succeeds(repository.simmer("build", "-o", "p.a", "./p"));
  t.is((await succeeds(repository.simmer("api", "p.a"))).stdout, text);
  t.regex(
    (await succeeds(repository.simmer("api", "io"))).stdout,
    /ReadWriteCloser.Close\(\) error {2}\/\/ io.Closer.Close/,
  );
  t.like(await repository.simmer("api", "./bad"), { exitCode: 1, stdout: "" });
  t.regex((await repository.simmer("api", "./...")).stderr, /takes one package/);
});
