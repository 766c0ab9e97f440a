import { spawn } from "node:child_process";
import { once } from "node:events";
import test from "ava";
import { sharedCache, simmerBin } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

test("arguments, output and a failure come out as with go run", async (t) => {
  const repository = new Repository(t, {
    "tool.go": `package main

import (
	"fmt"
	"os"
	"path/filepath"
)

func main() {
	fmt.Printf("%s %q\\n", filepath.Base(os.Args[0]), os.Args[1:])
	os.Exit(status)
}
`,
    "status.go": "package main\n\nconst status = 3\n",
  });
  for (const words of [
    [".", "-v", "a b", "--", "@x", "--persistent_worker"],
    ["tool.go", "status.go", "-tags", "x.go"],
  ]) {
    t.deepEqual(await repository.simmer("run", ...words), await repository.go("run", ...words));
  }
});

test("the program gets standard input, and a request to terminate", async (t) => {
  const repository = new Repository(t, {
    "main.go": 'package main\n\nimport (\n\t"io"\n\t"os"\n)\n\nfunc main() { io.Copy(os.Stdout, os.Stdin) }\n',
  });
  const env = { ...process.env, SIMMER_CACHE: sharedCache };
  const running = spawn(process.execPath, [simmerBin, "run", "."], { cwd: repository.folder, env });
  t.teardown(() => running.stdin.end());
  running.stdin.write("echo");
  t.is(String(await once(running.stdout, "data")), "echo");
  running.kill("SIGTERM");
  t.is(String(await once(running.stderr, "data")), "signal: terminated\n");
});
