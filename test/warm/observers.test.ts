// Edits whose effect on an importer is easy to miss. Each compiles the packages that can observe it, and no other.

import test from "ava";
import { Repository } from "../support/repository.ts";

const files = {
  "base/base.go": `package base

const Length = 2

type Cells [Length]byte

type Record struct{ Name string }

type Inner struct{}

func (Inner) Label() string { return "inner" }

type Outer struct{ Inner }

type Plain struct{}

func Peek(p *int) int { return *p }

func Twice[T ~int](x T) T { return 2 * x }

func Other() {}

var kept *int
`,
  "side/side.go": 'package side\n\nfunc init() { print("side ") }\n',
  "bystander/bystander.go": 'package bystander\n\nimport "example.com/base"\n\nfunc Use() { base.Other() }\n',
  "main.go": `package main

import (
	"unsafe"

	. "example.com/base"
	"example.com/bystander"
)

func Local() {}

func main() {
	bystander.Use()
	x := 1
	_, closes := any(Plain{}).(interface{ Close() })
	println(len(Cells{}), unsafe.Sizeof(Record{}), Outer{}.Label(), closes, Peek(&x), Twice(2))
}
`,
};
const [base, bystander, side, main] = ["/base", "/bystander", "/side", ""].map((name) => `example.com${name}`);
const adding = (text) => ["var kept *int\n", `var kept *int\n\n${text}\n`];

test.serial("each edit reaches its observers alone", async (t) => {
  const repository = new Repository(t, files).withServer();
  const cases = [
    [["Length = 2", "Length = 3"], [base, main], "base.Cells changed", "3 16 inner false 1 4"],
    [["Name string", "Name string; hidden int"], [base, main], "base.Record changed", "2 24 inner false 1 4"],
    [
      adding('func (Outer) Label() string { return "outer" }'),
      [base, main],
      "base.Outer changed",
      "2 16 outer false 1 4",
    ],
    [adding("func (Plain) Close() {}"), [base, main], "base.Plain changed", "2 16 inner true 1 4"],
    [["return *p", "kept = p; return *p"], [base, main], "base.Peek changed", "2 16 inner false 1 4"],
    [["2 * x", "3 * x"], [base, main], "base.Twice changed", "2 16 inner false 1 6"],
    [adding("func Added() {}"), [base, main], "it is a dot import", "2 16 inner false 1 4"],
    [adding('func init() { print("init ") }'), [base, bystander, main], "initialisation", "init 2 16 inner false 1 4"],
    [
      ["base\n", 'base; import _ "example.com/side"\n'],
      // The importers' results from the case before hold.
      [side, base],
      "cached",
      "side 2 16 inner false 1 4",
    ],
  ] as const;
  for (const [[from, to], compiled, reason, printed] of cases) {
    repository.write("base/base.go", files["base/base.go"]);
    await repository.build();
    repository.replace("base/base.go", from, to);
    const report = await repository.build();
    t.deepEqual([report.compiled, await repository.run()], [compiled, `${printed}\n`], to);
    t.regex(report.packages.at(-1).reason, new RegExp(reason));
  }
  repository.replace("base/base.go", ...(adding("func Local() {}") as [string, string]));
  t.regex((await repository.simmer("build")).stderr, /main.go:.* Local (redeclared|already declared)/);
});
