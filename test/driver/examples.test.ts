import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import test from "ava";
import { execute, projectRoot, simmer, succeeds } from "../support/process.ts";
import { temporaryFolder } from "../support/repository.ts";

const examples = { cwd: join(projectRoot, "examples") };

test("the service and the tool agree with each other and with go's build", async (t) => {
  const folder = temporaryFolder(t);
  await succeeds(simmer(["build", "-o", folder, "./..."], examples));
  const target = "https://example.com/page";
  const line = (await succeeds(execute(join(folder, "shorten"), [target]))).stdout;
  t.is(line, (await succeeds(execute("go", ["run", "./cmd/shorten", target], examples))).stdout);

  const service = spawn(join(folder, "linkd"), ["-listen", "127.0.0.1:0"]);
  t.teardown(() => service.kill());
  const [address] = /http:\S+/.exec(String(await once(service.stdout, "data")));
  const { code } = await (await fetch(`${address}/links?url=${target}`, { method: "POST" })).json();
  t.is(line, `${code} -> ${target}\n`);
  t.is((await fetch(`${address}/${code}`, { redirect: "manual" })).headers.get("location"), target);
});

test("the examples' own tests pass", async (t) => {
  t.regex((await succeeds(simmer(["test", "./..."], examples))).stdout, /^ok {2}\texample.com\/shortlinks\/web/m);
});
