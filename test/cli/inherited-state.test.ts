// What programs and tests take over from the command's own process, compared with the go command.

import test from "ava";
import { execute, simmerBin, succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";
import { serversOf } from "../support/running.ts";

const files = {
  "main.go": `package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"syscall"
	"time"
)

func main() {
	for _, name := range []string{"db.url", "a-b", "1", "STRAY", "IFS", "SIMMER_LAUNCH"} {
		fmt.Printf("%s=%q\\n", name, os.Getenv(name))
	}
	for _, number := range []uintptr{3, 9, 40} {
		text, _ := io.ReadAll(os.NewFile(number, ""))
		fmt.Printf("%d: %.6s\\n", number, text)
	}
	limits, _ := exec.Command("sh", "-c", "umask; ulimit -Sn; ulimit -s").Output()
	fmt.Printf("%q %q %q\\n", limits, strings.Split(os.Getenv("PATH"), ":")[0], os.Args[len(os.Args)-1])
	if signal.Ignored(syscall.SIGHUP) {
		syscall.Kill(os.Getppid(), syscall.SIGHUP)
		time.Sleep(100 * time.Millisecond)
		fmt.Println("outlived SIGHUP")
	}
}
`,
  "main_test.go": `package main

import (
	"os"
	"testing"
)

func Test(t *testing.T) {
	main()
	for _, name := range []string{"/dev/stdout", "/dev/stderr"} {
		if err := os.WriteFile(name, []byte(name+"\\n"), 0); err != nil {
			t.Error(err)
		}
	}
}
`,
};

function inShell(repository, script, ...words) {
  return succeeds(execute("bash", ["-c", script, "bash", ...words], { cwd: repository.folder, env: repository.env }));
}

test.serial("variables, descriptors, limits and ignored signals reach a program and a test", async (t) => {
  const repository = new Repository(t, files).withServer();
  repository.env.PATH = `/nowhere:${process.env.PATH}`;
  const variables = String.raw`db.url=$'a\nb=c' a-b="it's" 1=2 STRAY=$'\xff\''`;
  const withStrayBytes = (before) =>
    String.raw`umask 027; ulimit -s 4000; ${before} env ${variables} "$@" $'\xfe\n' 3<go.mod 9<main.go 40<go.mod`;
  // The native client leaves bytes that are not UTF-8 to the one in Node.
  const scripts = ["", "ulimit -Sn 500; exec nohup"]
    .map(withStrayBytes)
    .flatMap((script) => [script, script.replace(/\\xf[ef]/g, "é")]);
  for (const script of scripts) {
    for (const words of [["run", "."], "test -vet=off -count=1 -v . -args".split(" ")]) {
      const printed = async (tool) =>
        (await inShell(repository, script, tool, ...words)).stdout.replace(/[\d.]+s\b/g, "");
      const expected = await printed("go");
      t.is(expected.includes("outlived"), script.includes("nohup"));
      t.is(await printed(simmerBin), expected);
    }
  }
  const { stdout } = await inShell(repository, 'nohup "$@" 3<go.mod 9<go.mod', process.execPath, simmerBin, "run", ".");
  t.regex(stdout, /outlived/);
});

test.serial("a server keeps neither the limits nor the descriptors of its first client", async (t) => {
  const repository = new Repository(t, { "main.go": "package main\n\nfunc main() {}\n" }).withServer();
  await inShell(repository, 'ulimit -f 100; exec 40<main.go; flock 40; ! "$@"', simmerBin, "build");
  t.is(serversOf(repository.env.SIMMER_CACHE).length, 1);
  await inShell(repository, "flock -n main.go true");
  await repository.build();
});
