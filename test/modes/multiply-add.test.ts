import { readFileSync } from "node:fs";
import test from "ava";
import { succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";
import { products } from "./products.ts";

const whereSupported = /\bfma\b/.test(readFileSync("/proc/cpuinfo", "latin1")) ? test : test.skip;

whereSupported("with GOAMD64=v3, products are fused where gc fuses them", async (t) => {
  const repository = new Repository(t, { "main.go": products });
  const plain = await succeeds(repository.simmer("run", "."));
  repository.env.GOAMD64 = "v3";
  const expected = await succeeds(repository.go("run", "-trimpath", "."));
  t.not(expected.stderr, plain.stderr);
  t.deepEqual(await repository.simmer("run", "-gcflags=-verify", "."), expected);
});
