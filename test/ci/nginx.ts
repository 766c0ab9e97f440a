// nginx with WebDAV on loopback, as a Bazel HTTP cache.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import test from "ava";

const program = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"]
  .map((folder) => join(folder, "nginx"))
  .find((file) => existsSync(file));
if (!program) console.error("nginx is not installed: `apt-get install nginx-light` lets the remote cache's tests run.");

/** In CI the tests run regardless, and fail. */
export const nginxTest = program || process.env.CI ? test.serial : test.serial.skip;

export const token = "Bearer s3cr3t-t0ken";

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

function configuration(port) {
  const temporaries = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((name) => `${name}_temp_path tmp;`);
  return `daemon off;
master_process off;
${process.getuid() === 0 ? "user root;" : ""}
pid nginx.pid;
events {}
http {
  ${temporaries.join("\n  ")}
  log_format brief '$request_method $uri $status';
  access_log access.log brief;
  server {
    listen 127.0.0.1:${port};
    root data;
    dav_methods PUT;
    create_full_put_path on;
    client_max_body_size 1g;
    location /private/ {
      if ($http_authorization != "${token}") { return 401; }
    }
  }
}
`;
}

function accepts(port) {
  return new Promise((fulfil) => {
    const socket = connect(port, "127.0.0.1", () => fulfil(socket.destroy()));
    socket.on("error", () => fulfil(false));
  });
}

/** Serves an empty cache under any path. The one under /private wants `token`. */
export async function startNginx(t) {
  if (!program) throw new Error("nginx is not installed");
  const folder = mkdtempSync(join(tmpdir(), "simmer-nginx-"));
  const port = await freePort();
  mkdirSync(join(folder, "data"));
  writeFileSync(join(folder, "nginx.conf"), configuration(port));
  const child = spawn(program, ["-p", folder, "-c", "nginx.conf", "-e", "error.log"], { stdio: "ignore" });
  const ended = once(child, "exit");
  t.teardown(async () => {
    child.kill();
    await ended;
    rmSync(folder, { recursive: true, force: true });
  });
  while (!(await accepts(port))) {
    if (child.exitCode !== null) throw new Error(readFileSync(join(folder, "error.log"), "utf8"));
    await delay(20);
  }
  let seen = 0;
  return {
    url: `http://127.0.0.1:${port}`,
    /** The stored files under a path such as "ac". */
    files(path) {
      const stored = join(folder, "data", path);
      return existsSync(stored) ? readdirSync(stored).map((name) => join(stored, name)) : [];
    },
    /** The requests since the last call, such as "GET /ac/… 404". */
    requests() {
      const lines = readFileSync(join(folder, "access.log"), "utf8").split("\n").slice(seen, -1);
      seen += lines.length;
      return lines;
    },
  };
}
