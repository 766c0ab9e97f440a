// `simmer test -junit` and `-shard`.

import { lstatSync, symlinkSync } from "node:fs";
import test from "ava";
import { SaxesParser } from "saxes";
import { execute, simmerBin, succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

const testFile = (body, imports = "") => `package p\n\nimport "testing"\n${imports}\n${body}\n`;
const passing = testFile('func TestPass(t *testing.T) { t.Log("quiet") }');

/** Throws unless the text is well-formed XML. */
function parseXml(text) {
  const open = [{ children: [] }];
  const parser = new SaxesParser();
  parser.on("opentag", ({ name, attributes }) => {
    const element = { tag: name, ...attributes, children: [], text: "" };
    open.at(-1).children.push(element);
    open.push(element);
  });
  parser.on("text", (content) => {
    open.at(-1).text += content;
  });
  parser.on("closetag", () => open.pop());
  parser.write(text).close();
  return open[0].children[0];
}

function casesOf(root) {
  const cases = root.children.flatMap((suite) => suite.children.filter(({ tag }) => tag === "testcase"));
  return new Map(
    cases.map(({ classname, name, children: [detail] }) => [
      `${classname.replace("example.com/", "")} ${name}`,
      detail,
    ]),
  );
}

test.serial("the report has every way in which a package can end", async (t) => {
  const repo = new Repository(t, {
    "broken/a_test.go": testFile("func TestBroken(t *testing.T) { missing() }"),
    "crash/a_test.go": testFile("func TestExit(t *testing.T) { os.Exit(3) }", 'import "os"'),
    "early/a_test.go": testFile('func TestMain(m *testing.M) { panic("no database") }'),
    "lost/a_test.go": testFile("func TestLost(t *testing.T) {}", 'import _ "example.com/nowhere"'),
    "mixed/a_test.go": testFile(`func TestPass(t *testing.T) { t.Log("quiet") }
func TestSkip(t *testing.T) { t.Skip("not today") }
func TestTable(t *testing.T) {
	t.Run("<a&\\"b\\">", func(t *testing.T) { t.Parallel(); t.Error("]]> \\x00\\x1b\\xff é") })
	t.Run("fine", func(t *testing.T) { t.Parallel(); t.Log("quiet") })
}`),
    "none/a.go": "package p\n",
    "pass/a_test.go": passing,
  });
  const { exitCode, stdout } = await repo.simmer("test", "-junit", "out/report.xml", "./...");
  t.is(exitCode, 1);
  t.regex(stdout, /--- FAIL: TestTable \(.*\n {4}--- FAIL: TestTable\/<a&"b"> \(.*\n {8}a_test.go:\d+: \]\]>/);
  t.regex(stdout, /^ok {2}\texample.com\/pass\t/m);
  t.notRegex(stdout, /quiet|=== RUN/);
  t.false(stdout.includes("\x16"));

  const root = parseXml(repo.read("out/report.xml"));
  t.like(root, { tag: "testsuites", tests: "10", failures: "3", errors: "3", skipped: "1" });
  t.is(root.children.length, 7);
  const cases = casesOf(root);
  const expected = {
    "broken [build failed]": ["error", /a_test.go:\d+:\d+: undefined: missing/],
    "crash TestExit": ["failure", /^$/],
    "early TestMain": ["error", /panic: no database/],
    "lost [setup failed]": ["error", /example.com\/nowhere/],
    "mixed TestPass": ["system-out", /quiet/],
    "mixed TestSkip": ["skipped", /not today/],
    "mixed TestTable": ["failure", /^$/],
    'mixed TestTable/<a&"b">': ["failure", /\]\]> \\u0000\\u001b\ufffd é\n$/],
    "mixed TestTable/fine": ["system-out", /quiet/],
    "pass TestPass": ["system-out", /quiet/],
  };
  t.deepEqual([...cases.keys()], Object.keys(expected));
  for (const [name, [tag, text]] of Object.entries(expected)) {
    t.is(cases.get(name).tag, tag, name);
    t.regex(cases.get(name).text, text, name);
  }
});

test.serial("a cached pass is reported too, under -v and -json", async (t) => {
  const repo = new Repository(t, { "pass/a_test.go": passing });
  const verbose = await succeeds(repo.simmer("test", "-v", "-junit=first.xml", "./pass"));
  t.regex(verbose.stdout, /^=== RUN {3}TestPass\n.*quiet\n--- PASS: TestPass .*\nPASS\nok .*\n$/);
  const { stdout } = await succeeds(repo.simmer("test", "-json", "-junit=second.xml", "./pass"));
  const events = stdout.trimEnd().split("\n");
  t.regex(JSON.parse(events.at(-2)).Output, /\(cached\)/);
  t.like(JSON.parse(events.at(-1)), { Action: "pass", Package: "example.com/pass" });
  for (const file of ["first.xml", "second.xml"]) {
    t.deepEqual([...casesOf(parseXml(repo.read(file))).keys()], ["pass TestPass"]);
  }
});

test.serial("only the benchmark that failed is a failure", async (t) => {
  const repo = new Repository(t, {
    "a_test.go": testFile(`func BenchmarkGood(b *testing.B) { b.Run("part", func(b *testing.B) {}) }
func BenchmarkBad(b *testing.B) { b.Fatal("bad") }`),
  });
  await repo.simmer("test", "-junit=r.xml", "-bench=.", "-benchtime=1x");
  t.like(parseXml(repo.read("r.xml")), { tests: "3", failures: "1" });
});

test.serial("a link to a redirected stream is written through", async (t) => {
  const repo = new Repository(t, { "a.go": "package p\n" });
  symlinkSync("/proc/self/fd/1", repo.path("stream"));
  const command = [process.execPath, simmerBin, "test", "-junit=stream"];
  await succeeds(execute("sh", ["-c", '"$@" > log', "sh", ...command], { cwd: repo.folder }));
  t.true(lstatSync(repo.path("stream")).isSymbolicLink());
  t.regex(repo.read("log"), /no test files\]\n<\?xml/);
});

test.serial("shards cover each package once, and build only their own", async (t) => {
  const files = { "a/a_test.go": passing, "b/b.go": "package p\n", "c/c_test.go": passing, "d/d_test.go": passing };
  const repo = new Repository(t, files);
  const shard = async (...words) => {
    const { stdout } = await succeeds(repo.simmer("test", "-junit=r.xml", "-report=r.json", "-shard", ...words));
    return Array.from(stdout.matchAll(/example.com\/(\w)/g), ([, name]) => name).sort();
  };
  t.deepEqual(await shard("1/2", "./..."), ["a", "d"]);
  t.deepEqual(await shard("2/2", "./d", "./c", "./b", "./a"), ["b", "c"]);
  t.notRegex(repo.read("r.json"), /example.com\/[ad]/);
  t.deepEqual(await shard("5/5", "./..."), []);
  t.like(parseXml(repo.read("r.xml")), { tests: "0" });
  for (const wrong of ["0/2", "3/2", "2", ""]) {
    const { exitCode, stderr } = await repo.simmer("test", `-shard=${wrong}`, "./...");
    t.is(exitCode, 2);
    t.regex(stderr, /expected I\/N/);
  }
});
