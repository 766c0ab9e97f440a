// Embedded files are copied from disk into the archive, and never pass through the compiler.

import { createHash } from "node:crypto";
import { existsSync, readdirSync, statSync, truncateSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

const sha256 = (content) => createHash("sha256").update(content).digest("hex");
const embedsBytes =
  'package main\n\nimport _ "embed"\n\n//go:embed data\nvar data []byte\n\nfunc main() { println(len(data)) }\n';

async function compileWith(repository: Repository, config: object) {
  const format = "{{if .Export}}packagefile {{.ImportPath}}={{.Export}}{{end}}";
  const listed = await succeeds(repository.go("list", "-export", "-deps", "-trimpath", "-f", format, "embed"));
  repository.write("importcfg", listed.stdout);
  repository.write("embedcfg", JSON.stringify({ Patterns: { data: ["data"] }, Files: { data: "data" }, ...config }));
  return repository.simmer(
    "compile",
    "-p",
    "main",
    "-o",
    "main.a",
    "-importcfg=importcfg",
    "-embedcfg=embedcfg",
    "main.go",
  );
}

test("large, odd and empty files reach the program as under go, and stay out of the function cache", async (t) => {
  const large = Buffer.alloc(5 * 2 ** 20 + 1, "a period of 23 letters.");
  const repository = new Repository(t, {
    "files/empty": "",
    "files/odd": "odd",
    "lib/lib.go": 'package lib\n\nimport _ "embed"\n\n//go:embed lib.go\nvar Source string\n',
    "main.go": `package main
import ("crypto/sha256"; "embed"; "fmt"; "example.com/lib")
//go:embed files/large
var text string
//go:embed files/large
var first []byte
//go:embed files/large
var second []byte
//go:embed files/empty
var noBytes []byte
//go:embed files/empty
var noText string
//go:embed files
var files embed.FS
func main() {
	first[0] = '!'
	fmt.Printf("%x %x %v %q %d\\n", sha256.Sum256([]byte(text)), sha256.Sum256(second), noBytes == nil, noText, len(lib.Source))
	for _, name := range []string{"empty", "large", "odd"} {
		content, err := files.ReadFile("files/" + name)
		fmt.Printf("%x %v\\n", sha256.Sum256(content), err)
	}
}`,
  }).withOwnCache();
  repository.write("files/large", large);
  const { stdout: expected } = await succeeds(repository.go("run", "."));
  t.true(expected.startsWith(`${sha256(large)} ${sha256(large)} `));
  await repository.build();
  t.is(await repository.run(), expected);
  // This links copies of the archives, with the real names of their sources.
  t.is((await succeeds(repository.simmer("run", "."))).stdout, expected);
  const functions = join(repository.env.SIMMER_CACHE, "simmer-v1/functions");
  const sizes = readdirSync(functions).map((name) => statSync(join(functions, name)).size);
  t.true(sizes.length > 0 && Math.max(...sizes) < 2 ** 20);

  large[large.length - 1] = 0;
  repository.write("files/large", large);
  await repository.build();
  t.true((await repository.run()).startsWith(sha256(large)));
});

test("more than 2 GB of embedded files are refused unread", async (t) => {
  const repository = new Repository(t, { "main.go": embedsBytes, data: "" });
  // A file with holes, which would take minutes to read.
  truncateSync(repository.path("data"), 2e11);
  const refusal = /embedded files are too large \(200000000000 bytes > 2000000000 bytes\)/;
  for (const { exitCode, stderr } of [await repository.simmer("build"), await compileWith(repository, {})]) {
    t.not(exitCode, 0);
    t.regex(stderr, refusal);
  }
});

test("a file that no longer has its digest is not embedded", async (t) => {
  const repository = new Repository(t, { "main.go": embedsBytes, data: "new" });
  const { stderr } = await compileWith(repository, { Digests: { data: sha256("old") } });
  t.regex(stderr, /data changed while it was being embedded/);
  t.false(existsSync(repository.path("main.a")));
  await succeeds(compileWith(repository, { Digests: { data: sha256("new") } }));
});
