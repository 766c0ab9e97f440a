// What Go 1.27 adds to the language.

import "./select.ts";
import { cpSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

function programs(t) {
  const repository = new Repository(t, {});
  cpSync(join(import.meta.dirname, "programs"), repository.folder, { recursive: true });
  repository.env.GODEBUG = "clobberfree=1";
  return repository;
}

for (const name of ["methods", "fields", "inference", "keys"]) {
  test.serial(`${name} prints what gc's build prints`, async (t) => {
    const repository = programs(t);
    const expected = await succeeds(repository.go("run", "-trimpath", `./${name}`));
    for (const flags of [[], ["-O"], ["-gcflags=all=-N"]])
      t.deepEqual(await repository.simmer("run", "-trimpath", ...flags, `./${name}`), expected);
  });
}

test.serial("an edit to a generic method reaches its importers, as in a cold build", async (t) => {
  const repository = programs(t).withServer();
  const build = () => repository.build("-gcflags=all=-checkreuse", "./methods");
  await build();
  repository.replace("methods/lib/lib.go", "return N(c.N)", "return N(c.N) + 1000");
  t.deepEqual((await build()).compiled, ["example.com/methods/lib", "example.com/methods"]);
  t.regex(await repository.run(), /^1003 1004 /m);
});

test.serial("a module for Go 1.26 may use neither feature", async (t) => {
  const repository = programs(t);
  repository.replace("go.mod", "1.27", "1.26");
  const { stderr } = await repository.simmer("build", "./...");
  t.regex(stderr, /lib.go:8:22: generic method requires go1.27 or later/);
  t.regex(stderr, /use of promoted field named.point.y in struct literal of type large requires go1.27 or later/);
});
