// The one reader of objects, on gc's. The comparison of descriptors reads both compilers' symbols and relocations.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { readArchive } from "../../compiler/object/archive.ts";
import { objectIn } from "../../compiler/object/archive-header.ts";
import { DamagedObject, ObjectReader } from "../../compiler/object/reader.ts";
import { Workshop } from "../support/workshop.ts";

test("gc's object gives its imports, files and data, and one that is cut short is refused", async (t) => {
  const workshop = await Workshop.open();
  t.teardown(() => workshop.close());
  const [file, archive] = ["p.go", "p.a"].map((name) => join(workshop.root, name));
  writeFileSync(file, 'package p\n\nimport "os"\n\nvar V = [2]uint8{7, 9}\n\nfunc F() { os.Exit(1) }\n');
  await workshop.compileWithGc("p", archive, [file]);
  const bytes = objectIn(readArchive(readFileSync(archive))[1].data);
  const object = new ObjectReader(bytes);
  t.deepEqual([object.imports(), object.file(0)], [["os"], file]);
  const names = Array.from({ length: object.definedCount }, (_, symbol) => object.name(symbol));
  t.deepEqual([...object.data(names.indexOf("p.V"))], [7, 9]);
  const exit = object.foreignNames().find(({ name }) => name === "os.Exit");
  t.is(object.packages()[object.groupOf(exit.reference)], "os");
  for (const length of [0, 50, bytes.length >> 1])
    t.throws(() => new ObjectReader(bytes.subarray(0, length)), { instanceOf: DamagedObject });
});
