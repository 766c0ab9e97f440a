// What stays with the client, whether that is the native one or the one in Node.

import { existsSync, readlinkSync } from "node:fs";
import { basename } from "node:path";
import test from "ava";
import { succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";
import { serversOf } from "../support/running.ts";

const files = {
  "tool/main.go": `package main

import (
	"fmt"
	"io"
	"os"
)

func show() { fmt.Println("seen", os.Getppid(), os.Getenv("WHO"), os.Args[0]) }

func main() {
	show()
	io.Copy(os.Stdout, os.Stdin)
}
`,
  "tool/main_test.go":
    'package main\n\nimport (\n\t"testing"\n\t"time"\n)\n\nfunc TestShow(*testing.T) { show(); time.Sleep(time.Hour) }\n',
};

const clientOf = ({ child }) => basename(readlinkSync(`/proc/${child.pid}/exe`));

for (const client of ["node", "client"]) {
  const title = client === "node" ? "without a server, Node" : "with a server, the native client";
  const start = async (repository, ...words) => {
    await succeeds(client === "node" ? repository.simmer("shutdown") : repository.simmer("build", "./..."));
    return repository.start(...words);
  };

  test.serial(`${title} gives programs and tests its folder, environment, input and signals`, async (t) => {
    const repository = new Repository(t, { ...files, "other/other.go": "package other\n" }).withServer();
    repository.env.WHO = "first";
    const program = await start(repository, "run", "-C", "tool", ".");
    const [, file] = await program.sees(new RegExp(`seen ${program.child.pid} first (.*)\n`));
    t.is(clientOf(program), client);
    // The program does not depend on the server.
    await succeeds(repository.simmer("shutdown"));
    program.child.stdin.write("echo");
    await program.sees(/echo/);
    t.is(await program.stop("SIGTERM"), 1);
    t.regex(program.output, /echosignal: terminated\n$/);
    t.false(existsSync(file));

    repository.env.WHO = "second";
    const tests = await start(repository, "test", "-v", "./tool");
    await tests.sees(new RegExp(`seen ${tests.child.pid} second`));
    t.is(clientOf(tests), client);
    t.is(await tests.stop("SIGTERM"), 1);
    t.regex(tests.output, /signal: terminated\nFAIL/);

    const abandoned = await start(repository, "test", "-v", "./tool");
    await abandoned.sees(/seen/);
    process.kill(serversOf(repository.env.SIMMER_CACHE)[0], "SIGKILL");
    t.is(await abandoned.exitCode, 1);
    t.regex(abandoned.output, /the server stopped in the middle of the command/);
  });
}

test.serial("help, bad settings and a missing launcher get the same answer from both", async (t) => {
  const repository = new Repository(t, files).withServer();
  for (const words of [["build", "-h"], ["build", "-zap"], "run -exec no-such-program ./tool".split(" ")]) {
    await succeeds(repository.simmer("shutdown"));
    const fromNode = await repository.simmer(...words);
    await succeeds(repository.simmer("build", "-o", repository.program, "./tool"));
    t.not(fromNode.stdout + fromNode.stderr, "");
    t.deepEqual(await repository.simmer(...words), fromNode);
  }
});
