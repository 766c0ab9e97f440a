// Scripted sessions of Delve.

import { cpSync } from "node:fs";
import { join } from "node:path";
import ava from "ava";
import { projectRoot, succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";
import { delve, placeOf, repositoryOf, unoptimized } from "./debuggers.ts";

const test = ava.serial;

/** Each step is a command, and then what it must print, exactly or as a pattern. */
async function session(t, repository, steps: [string, (string | RegExp)?][]) {
  const commands = steps.map(([command]) => command);
  const answers = await delve(repository, commands);
  steps.forEach(([command, expected], index) => {
    if (typeof expected === "string") t.is(answers[index], expected, command);
    else if (expected !== undefined) t.regex(answers[index] ?? "", expected, command);
  });
}

function stopsAt(repository, name: string, label: string) {
  return new RegExp(`^> .*${name.replace(/[.[\]]/g, "\\$&")}\\(\\) \\S*${placeOf(repository, label)} `, "m");
}

test("a session on the example's test stops, steps, prints values and shows a stack", async (t) => {
  const repository = new Repository(t, {});
  cpSync(join(projectRoot, "examples"), repository.folder, { recursive: true });
  await succeeds(repository.simmer("test", "-c", "-o", repository.program, unoptimized, "./web"));
  await session(t, repository, [
    ["break links.(*Store).Find"],
    ["continue", /links\.\(\*Store\)\.Find\(\) \S*links\.go:57 /],
    ["next", /links\.go:58 /],
    ["next", /links\.go:59 /],
    ["next", /links\.go:60 /],
    ["step", /lru\.\(\*Cache\[string,\S*links\.Link\]\)\.Get\(\) \S*lru\.go:24 /],
    ["next", /lru\.go:25 /],
    ["next", /lru\.go:26 /],
    ["print c.elements", /^map\[string\]\*container\/list\.Element \[\s+"\w+": \*\{/],
    ["print element.Value", /^interface \{\}\(\S*lru\.entry\[string,\S*links\.Link\]\) \{\s+key: "\w+"/],
    ["print os.Args", /^\[\]string len: 1, cap: 1, \[\s*"\S*program",?\s*\]$/],
    ["stepout", /Values returned:\s+value: \S*links\.Link \{\s*Code: "\w+",\s+Target: "https:[^}]+\}\s+found: true/],
    ["stack", /links\.\(\*Store\)\.Find\s.*web\.go:\d+.*web_test\.go:\d+.*testing\.tRunner/s],
  ]);
});

for (const [mode, ...flags] of [["optimised"], ["unoptimised", unoptimized]]) {
  test(`Delve shows values and stacks in ${mode} code`, async (t) => {
    const repository = repositoryOf(t, "session");
    await repository.build(...flags);
    const at = (label) => `break ${placeOf(repository, label)}`;
    const arguments_ = /^rect = main.Rect \{Name: "door", Width: 2, Height: 3\}\nsizes = .*\nratio = 0.5\n/s;
    await session(t, repository, [
      [at("calls describe")],
      ["continue", stopsAt(repository, "main.main", "calls describe")],
      ["print rect", 'main.Rect {Name: "door", Width: 2, Height: 3}'],
      ["print sizes", "[]int len: 3, cap: 3, [10,20,30]"],
      ["print ages", /^map\[string\]int \[\s*"ann": 41,\s*\]$/],
      ["print shape", 'main.Shape(main.Rect) {Name: "tile", Width: 4, Height: 5}'],
      ["print primes", "[]int len: 3, cap: 3, [2,3,5]"],
      ["print paint", "Green (1)"],
      ["print boxed", "interface {}(main.secret) {Code: 7}"],
      ["print limit", "1099511627776"],
      ["goroutines -with user -t", new RegExp(`main\\.wait\\s+at \\S*${placeOf(repository, "waiting")}\\s`)],
      ["step", /^> main\.describe\(\)/],
      ["args", arguments_],
      ["break main.scale"],
      ["continue"],
      ["continue"],
      ["args", /^value = 20\nfactor = 1/],
      ["stack 2", new RegExp(`main\\.scale\\s.*main\\.describe\\s+at \\S*${placeOf(repository, "loop body")}\\s`, "s")],
      ["frame 1 print total", "1"],
      ["clearall"],
      [at("generic")],
      ["continue"],
      ["print best", '"b"'],
      [at("after shadow")],
      ["continue"],
      ["print name", '"inner"'],
      [at("closure")],
      ["continue"],
      [
        "stack 1",
        new RegExp(`main\\.scopes\\.func1\\s+at \\S*${placeOf(repository, "closure")}\\s.* main\\.scopes\\s`),
      ],
      ["locals", "count = 0\nstep = 3"],
      [at("iterator body")],
      ["continue"],
      ["print count + item", "5"],
    ]);
  });
}

test("with -N, variables outlive their last use, can be set, and functions can be called", async (t) => {
  const repository = repositoryOf(t, "session");
  await repository.build(unoptimized);
  await session(t, repository, [
    [`break ${placeOf(repository, "describe prints")}`],
    ["continue"],
    ["call scale(6, 7)", /~r0: 43/],
    ["set total = 1000"],
    ["stepout", /0\.5 1000\n.*total: 1000/s],
    [`break ${placeOf(repository, "break")}`],
    ["continue", stopsAt(repository, "main.scopes-range1", "break")],
    ["print add", /^main\.scopes\.func1 \{\s+count int = 8\s+step int = 3\s+\}$/],
    [`break ${placeOf(repository, "stack moved")}`],
    ["continue"],
    ["print escaping", "5"],
    ["print *pointer", 'main.Rect {Name: "local", Width: 1, Height: 2}'],
    ["print pointer == &local", "true"],
  ]);
});

test("lines follow an edit when the function cache keeps the code", async (t) => {
  const repository = repositoryOf(t, "session");
  repository.write("main.go", `${repository.read("main.go")}// ${repository.folder}\n`);
  await repository.build();
  repository.replace("main.go", "type Color int", "\n\n\n\n\ntype Color int");
  repository.replace("main.go", "(total int) {", "(total int) {\n// A comment.\n");
  t.true((await repository.build()).packages[0].functionsReused > 5);
  await session(t, repository, [
    [`break ${placeOf(repository, "in scale")}`],
    ["continue"],
    ["stack 2", new RegExp(`${placeOf(repository, "in scale")}\\s.*${placeOf(repository, "loop body")}\\s`, "s")],
    ["frame 1 locals", "index = 0\nsize = 10"],
  ]);
});
