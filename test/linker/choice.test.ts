// Which linker runs.

import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

const goRoot = execFileSync("go", ["env", "GOROOT"], { encoding: "utf8" }).trim();
const linkTool = "pkg/tool/linux_amd64/link";

const files = {
  "main.go": `package main
import ("fmt"; "net"; "os/user")
var version = "unset"
func main() {
	addresses, _ := net.LookupHost("localhost")
	current, _ := user.Current()
	fmt.Println(version, len(addresses) > 0, current.Uid != "")
}
`,
  "main_test.go": 'package main\nimport "testing"\nfunc TestMain0(t *testing.T) { main() }\n',
};

/** Gives the repository an SDK whose linker leaves a mark. The function says whether it has, since the last call. */
function watchSdkLinker(repository: Repository): () => boolean {
  const [root, mark] = ["sdk", "mark"].map((name) => join(repository.outside, name));
  const steps = linkTool.split("/");
  steps.forEach((step, depth) => {
    const folder = join(...steps.slice(0, depth));
    mkdirSync(join(root, folder));
    for (const name of readdirSync(join(goRoot, folder)))
      if (name !== step) symlinkSync(join(goRoot, folder, name), join(root, folder, name));
  });
  writeFileSync(join(root, linkTool), `#!/bin/sh\n: >'${mark}'\nexec '${join(goRoot, linkTool)}' "$@"\n`, {
    mode: 0o755,
  });
  repository.env.GOROOT = root;
  return () => {
    const isMarked = existsSync(mark);
    rmSync(mark, { force: true });
    return isMarked;
  };
}

test.serial("the SDK's linker does not run for an ordinary program, unless it is asked for", async (t) => {
  const repository = new Repository(t, files);
  const hasRun = watchSdkLinker(repository);
  Object.assign(repository.env, { GOBIN: join(repository.outside, "bin"), GODEBUG: "netdns=cgo" });
  const { links } = await repository.build("-ldflags=-s -w -X 'main.version=1 2'");
  t.deepEqual(links, [{ path: "example.com", linker: "simmer", reason: "" }]);
  t.is(await repository.run(), "1 2 true true\n");
  t.true(readFileSync(repository.program).includes("libc.so.6"));
  await succeeds(repository.simmer("install"));
  t.is((await succeeds(repository.simmer("run", "."))).stdout, "unset true true\n");
  t.regex((await succeeds(repository.simmer("test", "-cover"))).stdout, /^coverage: 100\.0%/m);
  t.false(hasRun());

  repository.env.SIMMER_LINKER = "sdk";
  t.deepEqual((await repository.build()).links, [
    { path: "example.com", linker: "sdk", reason: "SIMMER_LINKER is sdk" },
  ]);
  t.is(await repository.run(), "unset true true\n");
  t.true(hasRun());
});

test.serial("C and unknown flags go to the SDK's linker, and explain says why", async (t) => {
  const repository = new Repository(t, files);
  const explained = async (...flags: string[]) => {
    await repository.build(...flags);
    t.is(await repository.run(), "unset true true\n");
    return /linked by (.*)/.exec((await repository.simmer("explain")).stdout)?.[1];
  };
  t.is(await explained(), "Simmer's linker");
  t.is(await explained("-ldflags=-funcalign=64"), "the SDK's linker, because it was given -funcalign");
  repository.write("c.go", 'package main\n// static void nothing(void) {}\nimport "C"\nfunc init() { C.nothing() }\n');
  t.is(await explained(), "the SDK's linker, because example.com has C code");

  repository.env.SIMMER_LINKER = "gold";
  t.regex((await repository.simmer("build")).stderr, /SIMMER_LINKER=gold: expected simmer or sdk\n$/);
});
