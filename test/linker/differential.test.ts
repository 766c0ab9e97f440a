// The SDK's linker is the oracle. `npm run compare-linkers` does the same on the whole corpus.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { corpusFolder, programs } from "../support/corpus.ts";
import { Repository, temporaryFolder } from "../support/repository.ts";
import { archivesOf, compareLinkers } from "./both-linkers.ts";
import { compareContents } from "./compare-contents.ts";
import { Executable } from "./executable.ts";

const files = {
  "main.go": `package main
import (_ "embed"; "fmt"; "net"; "os/user")
//go:embed main.go
var source string
var unused = map[string]int{"a": sum(1, 2), "b": 2, "c": 3, "d": 4, "e": 5, "f": 6, "g": 7, "h": 8, "i": 9}
type shape struct{ next *shape; sides chan map[string][]int }
func (s shape) String() string { return source }
func (s shape) Uncalled() {}
func sum(a, b int) int
func main() { fmt.Println(shape{}, sum(1, 2)); net.LookupHost("localhost"); user.Current() }
`,
  "sum_arm64.s": "TEXT ·sum(SB), 4, $0-24\n\tLDP a+0(FP), (R0, R1)\n\tADD R1, R0\n\tMOVD R0, ret+16(FP)\n\tRET\n",
  "sum_amd64.s": "TEXT ·sum(SB), 4, $0-24\n\tMOVQ a+0(FP), AX\n\tADDQ b+8(FP), AX\n\tMOVQ AX, ret+16(FP)\n\tRET\n",
};

async function agrees(t, subject) {
  const { differences, symbols, facts, sizeRatio } = await compareLinkers(subject, temporaryFolder(t));
  t.deepEqual(differences, []);
  t.true(symbols > 10_000 && facts > 10_000);
  t.true(sizeRatio < 1.05, `${sizeRatio}`);
}

test.serial("starlark", (t) => agrees(t, { cwd: corpusFolder, main: programs.starlark.main }));

test.serial("a program with the standard library's C, assembly, an embedded file and coverage", (t) =>
  agrees(t, { cwd: new Repository(t, files).folder, main: ".", buildFlags: ["-cover"] }),
);

test.serial("the comparison sees one wrong byte", async (t) => {
  const scratch = temporaryFolder(t);
  const subject = { cwd: new Repository(t, files).folder, main: "." };
  t.deepEqual((await compareLinkers(subject, scratch)).differences, []);
  const [ours, theirs] = ["simmer", "sdk"].map((name) => join(scratch, name));
  const bytes = readFileSync(ours);
  bytes[bytes.indexOf("func (s shape) Uncalled")] ^= 1;
  writeFileSync(ours, bytes);
  const archives = await archivesOf(subject, scratch);
  const { differences } = compareContents(new Executable(ours), new Executable(theirs), archives);
  t.regex(differences.join("\n"), /^.* has other bytes in ours$/);
});
