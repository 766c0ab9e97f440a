// `npm run check-caddy`: builds caddy, then has it serve files and proxy to itself on loopback while it collects often.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { corpusFolder, programs } from "../support/corpus.ts";
import { simmer, succeeds } from "../support/process.ts";
import { launcher } from "../support/target.ts";
import { inParallel } from "../support/workshop.ts";

const requests = 2000;

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as { port: number };
  server.close();
  return port;
}

const folder = mkdtempSync(join(tmpdir(), "simmer-caddy-"));
const program = join(folder, "caddy");
await succeeds(
  simmer(["build", "-o", program, programs.caddy.main], { cwd: corpusFolder, env: { SIMMER_SERVER: "off" } }),
);

const [files, proxy] = [await freePort(), await freePort()];
const page = Array.from({ length: 5000 }, (_, line) => `line ${line}\n`).join("");
writeFileSync(join(folder, "page.txt"), page);
writeFileSync(
  join(folder, "Caddyfile"),
  `{
	admin off
	auto_https off
	default_bind 127.0.0.1
}
http://127.0.0.1:${files} {
	encode gzip
	file_server
}
http://127.0.0.1:${proxy} {
	reverse_proxy 127.0.0.1:${files}
}
`,
);
const env = { HOME: folder, GOGC: "10", GODEBUG: "clobberfree=1" };
const [first, ...words] = [...launcher, program, "run", "--config", "Caddyfile"];
const caddy = spawn(first, words, { cwd: folder, env, stdio: "ignore" });
const get = (port: number) => fetch(`http://127.0.0.1:${port}/page.txt`).then((response) => response.text());
try {
  for (let attempt = 0; attempt < 300 && (await get(proxy).catch(() => "")) !== page; attempt++) await delay(100);
  const ports = Array.from({ length: requests }, (_, index) => (index % 2 === 0 ? files : proxy));
  await inParallel(ports, async (port) => assert.equal(await get(port), page));
  console.log(`caddy answered ${requests} requests correctly, half of them through its proxy`);
} finally {
  caddy.kill();
  await once(caddy, "close");
  rmSync(folder, { recursive: true, force: true });
}
