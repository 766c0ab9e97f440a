// SIMMER_REMOTE_CACHE through real commands, against nginx.

import { once } from "node:events";
import { copyFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { createServer as createSecureServer } from "node:https";
import { connect } from "node:net";
import { basename } from "node:path";
import { pipeline } from "node:stream";
import test from "ava";
import { digestOf } from "../../host/files.ts";
import { ActionResult } from "../../store/remote/generated/action-result.js";
import { execute, succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";
import { freePort, nginxTest, startNginx, token } from "./nginx.ts";

// No package imports the standard library, so that a build from an empty cache is quick.
const program = {
  "base/base.go": "package base\n\nconst Size = 2\n\nfunc One() int { return 1 }\n",
  "middle/middle.go": `package middle

import "example.com/base"

func Total() int { return base.Size*10 + base.One() }
`,
  "main.go": 'package main\n\nimport "example.com/middle"\n\nfunc main() { println(middle.Total()) }\n',
};
const all = ["example.com/base", "example.com/middle", "example.com"];

const tests = {
  "data/testdata/input.txt": "good",
  "data/data_test.go": `package data

import (
	"os"
	"slices"
	"strings"
	"testing"
)

func TestInput(t *testing.T) {
	// A pass that prints its folder holds only in that folder.
	t.Log(slices.DeleteFunc(os.Environ(), func(entry string) bool { return strings.HasPrefix(entry, "PWD=") }))
	if text, _ := os.ReadFile("testdata/input.txt"); string(text) != "good" || os.Getenv("MOOD") == "bad" {
		t.Fatal("bad")
	}
}
`,
};

/** Each has a folder of its own, and an empty local cache. */
function checkout(t, url, env = {}, files = program) {
  const repo = new Repository(t, files).withOwnCache();
  Object.assign(repo.env, { SIMMER_REMOTE_CACHE: url, ...env });
  return repo;
}

async function buildsWithOneWarning(t, repo, warning) {
  const { stderr } = await succeeds(repo.simmer("build", "-o", repo.program));
  t.regex(stderr, /^simmer: warning: the remote cache at 127\.0\.0\.1:\d+ .*\n$/);
  t.regex(stderr, warning);
  t.is(await repo.run(), "21\n");
  return stderr;
}

nginxTest("an archive that is too large to hold is shared too, and is checked", async (t) => {
  const nginx = await startNginx(t);
  const files = {
    data: "large ".repeat(2 ** 20),
    "main.go":
      'package main\n\nimport _ "embed"\n\n//go:embed data\nvar data string\n\nfunc main() { println(data[len(data)-6:]) }\n',
  };
  await checkout(t, nginx.url, {}, files).build();
  const second = checkout(t, nginx.url, {}, files);
  t.deepEqual((await second.build()).compiled, []);
  t.is(await second.run(), "large \n");

  const archive = nginx.files("cas").find((file) => readFileSync(file).length > files.data.length);
  writeFileSync(archive, readFileSync(archive).fill("!", files.data.length));
  const third = checkout(t, nginx.url, {}, files);
  t.regex((await succeeds(third.simmer("build", "-o", third.program))).stderr, /does not match its digest/);
  t.is(await third.run(), "large \n");
});

nginxTest("a second checkout compiles nothing, and an edit is never served stale", async (t) => {
  const nginx = await startNginx(t);
  const first = checkout(t, nginx.url);
  t.deepEqual((await first.build()).compiled, all);
  const sizes = new Map(nginx.files("cas").map((file) => [basename(file), readFileSync(file).length]));
  for (const file of nginx.files("cas")) {
    t.is(digestOf(readFileSync(file)), basename(file));
    t.false(readFileSync(file).includes(first.folder));
  }
  const outputs = nginx.files("ac").flatMap((file) => ActionResult.decode(readFileSync(file)).outputFiles);
  t.true(outputs.length > 0 && outputs.every(({ digest }) => sizes.get(digest.hash) === Number(digest.sizeBytes)));

  nginx.requests();
  const second = checkout(t, nginx.url);
  t.deepEqual((await second.build()).compiled, []);
  t.deepEqual(readFileSync(second.program), readFileSync(first.program));
  t.true(nginx.requests().every((request) => /^GET .* 200$/.test(request)));
  await second.build();
  t.deepEqual(nginx.requests(), []);

  const added = checkout(t, nginx.url);
  added.replace("base/base.go", "const", "func Unused() {}\n\nconst");
  t.deepEqual((await added.build()).compiled, ["example.com/base"]);
  const changed = checkout(t, nginx.url);
  changed.replace("base/base.go", "Size = 2", "Size = 3");
  t.deepEqual((await changed.build()).compiled, ["example.com/base", "example.com/middle"]);
  t.is(await changed.run(), "31\n");
  const original = checkout(t, nginx.url);
  t.deepEqual((await original.build()).compiled, []);
  t.is(await original.run(), "21\n");
});

nginxTest("read-only uploads nothing, and what is cached locally is uploaded later", async (t) => {
  const nginx = await startNginx(t);
  const readOnly = { SIMMER_REMOTE_CACHE_READONLY: "1" };
  const first = checkout(t, `${nginx.url}/team`, readOnly);
  await first.build();
  t.deepEqual([...new Set(nginx.requests().map((request) => request.split(" ")[0]))], ["GET"]);
  first.env.SIMMER_REMOTE_CACHE_READONLY = "0";
  t.deepEqual((await first.build()).compiled, []);
  t.deepEqual((await checkout(t, `${nginx.url}/team/`, readOnly).build()).compiled, []);
});

const isArchive = (file) => readFileSync(file, "latin1").startsWith("!<arch>");
const damages = {
  "an altered archive": [
    /does not match its digest/,
    (nginx) => {
      for (const file of nginx.files("cas").filter(isArchive)) writeFileSync(file, readFileSync(file).reverse());
    },
  ],
  "an answer that is no action result": [
    /something other than/,
    (nginx) => {
      for (const file of nginx.files("ac")) writeFileSync(file, "<html>Sign in</html>");
    },
  ],
  "another action's result": [
    /belongs to another action/,
    (nginx) => {
      const [source, ...others] = nginx.files("ac");
      for (const file of others) copyFileSync(source, file);
    },
  ],
};

for (const [name, [warning, damage]] of Object.entries(damages)) {
  nginxTest(`${name} costs one warning, and is repaired`, async (t) => {
    const nginx = await startNginx(t);
    await checkout(t, nginx.url).build();
    damage(nginx);
    await buildsWithOneWarning(t, checkout(t, nginx.url), warning);
    const last = checkout(t, nginx.url);
    t.like(await last.simmer("build", "-v", "-o", last.program), { exitCode: 0, stderr: "" });
  });
}

nginxTest("an evicted file is a plain miss", async (t) => {
  const nginx = await startNginx(t);
  await checkout(t, nginx.url).build();
  for (const file of nginx.files("cas").filter(isArchive)) rmSync(file);
  const repo = checkout(t, nginx.url);
  t.like(await repo.simmer("build", "-v", "-o", repo.program), { exitCode: 0, stderr: `${all.join("\n")}\n` });
});

nginxTest("a refused header costs one warning that does not show it", async (t) => {
  const { url } = await startNginx(t);
  const repo = checkout(t, `${url.replace("//", "//me:hunter2@")}/private`, { SIMMER_REMOTE_CACHE_AUTH: "hunter2" });
  t.notRegex(await buildsWithOneWarning(t, repo, /status 401 \(check SIMMER_REMOTE_CACHE_AUTH/), /hunter2/);
});

nginxTest("a pass is shared while its inputs hold, and the header is written nowhere", async (t) => {
  const nginx = await startNginx(t);
  const open = (env) => checkout(t, `${nginx.url}/private`, { SIMMER_REMOTE_CACHE_AUTH: token, ...env }, tests);
  const [first, second] = [open(), open({ SIMMER_SERVER: "on" })];
  const ran = await succeeds(first.simmer("test", "-v", "./data"));
  t.notRegex(ran.stdout + ran.stderr, /\(cached\)|s3cr3t|warning/);
  try {
    const replayed = await succeeds(second.simmer("test", "-v", "-report", "report.json", "./data"));
    t.regex(replayed.stdout, /--- PASS: TestInput.*\(cached\)\n$/s);
    const report = JSON.parse(second.read("report.json"));
    t.deepEqual([report.linked, [...new Set(report.packages.map(({ reason }) => reason))]], [false, ["downloaded"]]);
  } finally {
    await second.simmer("shutdown");
  }
  const stored = [first.env.SIMMER_CACHE, second.env.SIMMER_CACHE, ...nginx.files("private/cas")];
  t.like(await execute("grep", ["-rl", "s3cr3t", ...stored]), { exitCode: 1, stdout: "" });

  const edited = open();
  edited.write("data/testdata/input.txt", "evil");
  for (const repo of [edited, open({ MOOD: "bad" })]) {
    t.regex((await repo.simmer("test", "-v", "./data")).stdout, /--- FAIL: TestInput/);
  }
});

test.serial("a cache that is down costs one warning", async (t) => {
  await buildsWithOneWarning(t, checkout(t, `http://127.0.0.1:${await freePort()}`), /ECONNREFUSED/);
});

test.serial("the header goes only to an HTTPS server that the caller trusts", async (t) => {
  const repo = checkout(t, "", { SIMMER_REMOTE_CACHE_AUTH: token, SIMMER_SERVER: "on", NO_PROXY: "127.0.0.0/8" });
  const request =
    "req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
  await succeeds(execute("openssl", request.split(" "), { cwd: repo.folder }));
  const headers = new Set();
  const server = createSecureServer({ key: repo.read("key"), cert: repo.read("cert") }, (received, response) => {
    headers.add(received.headers.authorization);
    received.resume().on("end", () => response.writeHead(received.method === "GET" ? 404 : 201).end());
  }).listen(0, "127.0.0.1");
  t.teardown(async () => {
    await repo.simmer("shutdown");
    server.close().closeAllConnections();
  });
  await once(server, "listening");
  repo.env.SIMMER_REMOTE_CACHE = `https://127.0.0.1:${server.address().port}`;
  await buildsWithOneWarning(t, repo, /SELF_SIGNED/);
  t.is(headers.size, 0);
  repo.env.NODE_EXTRA_CA_CERTS = "cert";
  t.like(await repo.simmer("build", "-o", repo.program), { exitCode: 0, stderr: "" });
  t.deepEqual([...headers], [token]);

  const tunnels = [];
  const proxy = createServer().on("connect", ({ url, headers }, socket) => {
    tunnels.push([url, headers.authorization]);
    const onward = connect(server.address().port, "127.0.0.1", () => socket.write("HTTP/1.1 200 OK\r\n\r\n"));
    pipeline(socket, onward, socket, () => {});
  });
  t.teardown(() => proxy.close());
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  repo.env.HTTPS_PROXY = `127.0.0.1:${proxy.address().port}`;
  for (const NO_PROXY of ["example.com, 127.0.0.1", "127.0.0.1:1,.example.com"]) {
    t.deepEqual(tunnels, []);
    repo.env.NO_PROXY = NO_PROXY;
    t.like(await repo.simmer("build", "-a", "-o", repo.program), { exitCode: 0, stderr: "" });
  }
  t.deepEqual(tunnels[0], [`127.0.0.1:${server.address().port}`, undefined]);
});

const faults = {
  "never answers": [/too slow/, () => {}],
  "never finishes an upload": [/too slow/, ({ method }, response) => method === "GET" && response.writeHead(404).end()],
  "refuses uploads": [
    /PUT with status 403/,
    ({ method }, response) => response.writeHead(method === "GET" ? 404 : 403).end(),
  ],
  fails: [/status 500/, (_, response) => response.writeHead(500).end()],
};

for (const [name, [warning, handler]] of Object.entries(faults)) {
  test.serial(`a cache that ${name} costs one warning`, async (t) => {
    const server = createServer(handler).listen(0, "127.0.0.1");
    t.teardown(() => server.close().closeAllConnections());
    await once(server, "listening");
    const repo = checkout(t, `http://127.0.0.1:${server.address().port}`, { SIMMER_REMOTE_CACHE_TIMEOUT: "1" });
    await buildsWithOneWarning(t, repo, warning);
  });
}

/** A cache in memory. `intercept` may answer in its place, and then says true. */
async function memoryCache(t, intercept) {
  const objects = new Map();
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray());
    const stored = objects.get(request.url);
    if (intercept({ request, response, body, stored })) return;
    if (request.method === "PUT") objects.set(request.url, body);
    response.writeHead(request.method === "GET" && !stored ? 404 : 200).end(stored);
  }).listen(0, "127.0.0.1");
  t.teardown(() => server.close().closeAllConnections());
  await once(server, "listening");
  return { url: `http://127.0.0.1:${server.address().port}`, objects };
}

/** Gives what it printed: the packages that it compiled, and any warning. */
async function verboseBuild(repo) {
  return (await succeeds(repo.simmer("build", "-v", "-o", repo.program))).stderr;
}

test.serial("passing faults cost nothing, and neither do other ways to say that an entry is missing", async (t) => {
  const faults = [503, 408, 429, 500, "drop", "cut"];
  let requests = 0;
  const { url } = await memoryCache(t, ({ request, response, stored }) => {
    const fault = ++requests % 3 === 0 ? faults[(requests / 3) % faults.length] : undefined;
    if (fault === "drop") return request.socket.destroy();
    if (fault === "cut")
      return response.writeHead(200, { "content-length": 9 }).write("x", () => response.destroy()) || true;
    if (fault) return response.writeHead(fault, { "retry-after": "0" }).end();
    return request.method === "GET" && !stored && response.writeHead(requests % 2 ? 204 : 403).end();
  });
  t.is(await verboseBuild(checkout(t, url)), `${all.join("\n")}\n`);
  t.is(await verboseBuild(checkout(t, url)), "");
  t.true(requests > 3 * faults.length);
});

test.serial("a refused upload costs only that result, and nothing if the server has the object", async (t) => {
  let isPicky = true;
  const { url, objects } = await memoryCache(t, ({ request, response, body, stored }) => {
    const status = stored ? 403 : isPicky && body.includes("middle.go") && 413;
    return request.method === "PUT" && status && response.writeHead(status).end();
  });
  t.regex(await verboseBuild(checkout(t, url)), /status 413; that result is not shared/);
  isPicky = false;
  t.is(await verboseBuild(checkout(t, url)), "example.com/middle\n");
  for (const path of objects.keys()) if (path.startsWith("/ac/")) objects.delete(path);
  t.is(await verboseBuild(checkout(t, url)), `${all.join("\n")}\n`);
  t.is(await verboseBuild(checkout(t, url)), "");
});

nginxTest("C objects are shared, but not with a checkout whose header differs", async (t) => {
  const { url } = await startNginx(t);
  const files = (value: number) => ({
    "main.go": 'package main\n\n// int value(void);\nimport "C"\n\nfunc main() { println(C.value()) }\n',
    "value.c": '#include "include/value.h"\nint value(void) { return VALUE; }\n',
    "include/value.h": `#define VALUE ${value}\n`,
  });
  const built = async (value: number) => {
    const repo = checkout(t, url, {}, files(value));
    const { steps } = await repo.build();
    return [await repo.run(), steps.filter((step) => /^(cgo|cc) /.test(step))];
  };
  await built(1);
  t.deepEqual(await built(1), ["1\n", []]);
  t.deepEqual(await built(2), ["2\n", ["cc value.c example.com"]]);
});

test.serial("a new machine uses another's pass, after an edit to code that the tests did not run", async (t) => {
  const { url } = await memoryCache(t, () => false);
  const files = {
    "lib.go": "package lib\n\nvar Hook = cold\n\nfunc cold() int { return 1 }\n\nfunc hot() int { return 2 }\n",
    "lib_test.go":
      'package lib\n\nimport "testing"\n\nfunc TestHot(t *testing.T) { if Hook == nil || hot() != 2 { t.Fail() } }\n',
  };
  const outputAfter = async (from, to) => {
    const repo = checkout(t, url, {}, files);
    repo.replace("lib.go", from, to);
    return (await repo.simmer("test", ".")).stdout;
  };
  t.regex(await outputAfter("", ""), /^ok .*\ds\n$/);
  t.regex(await outputAfter("return 1", "return 3"), /^ok .*\(cached\)\n$/);
  t.regex(await outputAfter("return 2", "return 3"), /^--- FAIL/);
});
