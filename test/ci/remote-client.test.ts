// The remote cache's client against servers that are slow, down or wrong.

import { once } from "node:events";
import { createServer } from "node:http";
import test from "ava";
import * as z from "zod/mini";
import { Connection } from "../../store/remote/connection.ts";
import { decodeRecord, decodeResult, encodeRecord, encodeResult } from "../../store/remote/entries.ts";
import { remoteSettings } from "../../store/remote/settings.ts";
import { blobSchema } from "../../store/store.ts";

const settingsOf = (environment) => remoteSettings({ folder: ".", environment });

async function connectTo(t, handler) {
  const server = createServer(handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  const connection = new Connection(settingsOf({ SIMMER_REMOTE_CACHE: url, SIMMER_REMOTE_CACHE_TIMEOUT: "0.5" }));
  t.teardown(() => {
    connection.close();
    server.close().closeAllConnections();
  });
  return connection;
}

test("a silent server fails every request, the queued ones too", async (t) => {
  const connection = await connectTo(t, () => {});
  const results = await Promise.allSettled(Array.from({ length: 100 }, () => connection.get("ac/a", 10)));
  t.deepEqual([...new Set(results.map(({ reason }) => reason.message))], ["is too slow"]);
});

test("answers that are each a little late use up one budget", async (t) => {
  const connection = await connectTo(t, (_, response) => setTimeout(() => response.end("x"), 850));
  const askOften = async () => {
    for (let count = 0; count < 30; count++) await connection.get("ac/a", 10);
  };
  await t.throwsAsync(askOften, { message: "is too slow" });
});

test("a body that trickles is too slow", async (t) => {
  const connection = await connectTo(t, (_, response) => {
    const timer = setInterval(() => response.write("x"), 50);
    response.on("close", () => clearInterval(timer));
  });
  await t.throwsAsync(connection.get("cas/a", 1e6), { message: "is too slow" });
});

test("a body that is too long or cut short is refused, and a redirect is not followed", async (t) => {
  const connection = await connectTo(t, ({ url }, response) => {
    if (url === "/long") response.end("x".repeat(11));
    else if (url === "/moved") response.writeHead(302, { location: "/long" }).end();
    else response.writeHead(200, { "content-length": 10 }).write("x", () => response.destroy());
  });
  await t.throwsAsync(connection.get("long", 10), { message: /more bytes/ });
  await t.throwsAsync(connection.get("moved", 10), { message: /status 302/ });
  await t.throwsAsync(connection.get("short", 10), { message: /cannot be reached/ });
});

test("a request is sent again when the server has closed an idle socket", async (t) => {
  const used = new Set();
  const connection = await connectTo(t, ({ socket }, response) => {
    if (used.has(socket)) socket.destroy();
    else response.end("x");
    used.add(socket);
  });
  for (let count = 0; count < 3; count++) t.is(String(await connection.get("ac/a", 10)), "x");
  t.is(used.size, 3);
});

test("an action result has the fields of the Remote Execution API", (t) => {
  const hash = "a".repeat(64);
  const bytes = Buffer.from(`\x12\x53\x0a\x0brecord.json\x12\x44\x0a\x40${hash}\x10\x07`, "latin1");
  t.deepEqual(Buffer.from(encodeResult({ hash, size: 7 }, [])), bytes);
  // A server may add execution_metadata.
  const annotated = Buffer.concat([bytes, Buffer.from("\x4a\x03\x0a\x01w", "latin1")]);
  t.deepEqual(decodeResult(annotated), { record: { hash, size: 7 }, blobs: [] });
  const [failed, escaping] = [Buffer.concat([bytes, Buffer.of(0x20, 1)]), encodeResult({ hash: "../x", size: 1 }, [])];
  for (const wrong of [failed, escaping, Buffer.alloc(0), Buffer.from("<html>"), bytes.subarray(0, 20)]) {
    t.throws(() => decodeResult(wrong), { message: /something other/ });
  }
});

test("a record needs its own key and all of its blobs", (t) => {
  const digest = "b".repeat(64);
  const schema = z.object({ archive: blobSchema });
  const { content } = encodeRecord("key", { archive: { digest, stamp: "theirs" } });
  const stamps = new Map([[digest, "ours"]]);
  t.deepEqual(decodeRecord("key", content, stamps, schema), { archive: { digest, stamp: "ours" } });
  t.throws(() => decodeRecord("other", content, stamps, schema));
  t.throws(() => decodeRecord("key", content, new Map(), schema));
});

test("credentials leave the URL, and no error repeats a setting", (t) => {
  const { url, authorization } = settingsOf({ SIMMER_REMOTE_CACHE: "https://me:p%40ss@cache.example/team" });
  t.deepEqual([url.href, authorization], ["https://cache.example/team/", `Basic ${btoa("me:p@ss")}`]);
  for (const suffix of ["", "_AUTH", "_READONLY", "_TIMEOUT"]) {
    const name = `SIMMER_REMOTE_CACHE${suffix}`;
    const { message } = t.throws(() => settingsOf({ SIMMER_REMOTE_CACHE: url.href, [name]: "s3cr3t\nx" }));
    t.true(message.startsWith(`${name} must`) && !message.includes("s3cr3t"), message);
  }
});
