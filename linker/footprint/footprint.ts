// A run's footprint: the functions that it entered, with a digest of their code and of all the data that they can
// reach. A program in which that digest is the same would run the same way.

import { createHash } from "node:crypto";
import { crc32, deflateRawSync, inflateRawSync } from "node:zlib";
import { asBuffer } from "../../compiler/base/byte-buffer.ts";
import { Abi, SymbolFlag } from "../../compiler/sdk/object-format.ts";
import { isText, Part } from "../input/kinds.ts";
import type { SymbolId } from "../input/symbol-ids.ts";
import { type Definition, Origin } from "../input/unit.ts";
import { Table } from "../layout/pieces.ts";
import { Hit, hitOffset, watchedFunctions } from "../layout/probes.ts";
import { Fact } from "../symbols/reachability.ts";
import { Describer } from "./describer.ts";
import { type Image, LabelIndex, labelOf, nameIn } from "./image.ts";

/** A footprint, or what the run did that may depend on any part of the program. */
export type Recording = { readonly footprint: Uint8Array; readonly restarts: number } | { readonly doubt: string };

interface Footprint {
  readonly labels: readonly string[];
  /** The indexes of the functions whose lines were looked up. */
  readonly linesRead: readonly number[];
  /** One for each stretch of the description. They only serve to name the first difference, and to stop there. */
  readonly checksums: readonly number[];
  readonly digest: string;
}

interface Used extends Definition {
  readonly areLinesRead: boolean;
}

/** Protobuf hashes its binary once, to vary what no caller may rely on. That is randomness, as a map's order is. */
const randomSeeder = "google.golang.org/protobuf/internal/detrand.binaryHash";

/** Says what a stretch's difference means. */
type Blame = (name: string) => string;

const blames = {
  startup: () => "the packages that it initialises, or the variables that they share with the runtime, changed",
  code: (name) => `${name} changed`,
  lines: (name) => `${name} moved, and the last run looked up its lines`,
  data: (name) => `a variable, constant or type that ${name} uses changed`,
  foreign: (name) => `the assembly or C of ${name} changed`,
} satisfies Record<string, Blame>;

/** Gives the digest, or null once `isExpected` has refused a stretch. */
function describe(
  image: Image,
  functions: readonly Used[],
  isExpected: (checksum: number, blame: Blame, subject: Definition | string) => boolean,
): { digest: string; wholeProgramSymbol: string | null } | null {
  const { resolution, placements, initOrder, linkage } = image;
  const { ids } = resolution.universe;
  const describer = new Describer(image);
  const { output } = describer;
  const digest = createHash("sha256");
  let start = 0;
  const endStretch = (blame: Blame, subject: Definition | string): boolean => {
    const checksum = crc32(output.bytes.subarray(start, output.length));
    output.int32(output.length - start);
    if (output.length > 1 << 16) {
      digest.update(output.bytes.subarray(0, output.length));
      output.length = 0;
    }
    start = output.length;
    return isExpected(checksum, blame, subject);
  };

  // Code comes before data, since an edit to code is the likelier and the quicker to find.
  const referred: SymbolId[][] = [];
  for (const used of functions) {
    describer.code(used);
    referred.push(describer.takeReferred());
    if (!endStretch(blames.code, used)) return null;
    if (!used.areLinesRead) continue;
    describer.lines(used);
    if (!endStretch(blames.lines, used)) return null;
  }
  const buildInfo = ids.of(watchedFunctions.buildInfo, Abi.Internal);
  for (const [index, used] of functions.entries()) {
    for (const id of referred[index]) describer.refer(id);
    if (used.unit.ids[used.symbol] === buildInfo) describer.refer(ids.of("runtime.modinfo"));
    describer.reached();
    if (!endStretch(blames.data, used)) return null;
  }

  // What follows is used without a probe's knowing.
  describer.text(JSON.stringify([[...linkage.imports], linkage.exports, linkage.libraries]));
  for (const id of initOrder.main) describer.refer(id);
  const ownPlacements = placements.filter(({ unit }) => !unit.isStandard && unit.origin <= Origin.C);
  for (const { unit, symbols, functionCount } of ownPlacements) {
    for (let index = functionCount; index < symbols.length; index++) {
      if (!unit.hasFlag(symbols[index], SymbolFlag.LinkName)) continue;
      describer.text(unit.object.name(symbols[index]));
      describer.refer(unit.ids[symbols[index]]);
    }
  }
  describer.reached();
  if (!endStretch(blames.startup, "")) return null;
  for (const { unit, symbols } of ownPlacements) {
    if (unit.origin === Origin.Go || symbols.length === 0) continue;
    for (const symbol of symbols) {
      describer.text(unit.object.name(symbol));
      describer.refer(unit.ids[symbol]);
      if (isText(unit.kinds[symbol])) describer.code({ unit, symbol });
    }
    describer.reached();
    if (!endStretch(blames.foreign, unit.path)) return null;
  }
  digest.update(output.bytes.subarray(0, output.length));
  return { digest: digest.digest("hex"), wholeProgramSymbol: describer.wholeProgramSymbol };
}

function usedFunctions({ placements, layout }: Image, hits: Uint8Array): Used[] {
  const used: Used[] = [];
  placements.forEach((placement, place) => {
    const { unit } = placement;
    const start = layout.addresses[Part.Text] + layout.start(place, Part.Text);
    placement.each(Part.Text, (symbol, offset) => {
      const at = hitOffset(layout, start + offset);
      // The standard library's lines cannot change.
      const areLinesRead = !unit.isStandard && hits[Hit.LinesRead + at] !== 0;
      if (areLinesRead || hits[Hit.Entered + at] !== 0) used.push({ unit, symbol, areLinesRead });
    });
  });
  return used;
}

/** `hits` is the table that a run of this very program left. */
export function recordFootprint(image: Image, hits: Uint8Array): Recording {
  const starts = hits.length === image.layout.sizes[Table.Hits] ? asBuffer(hits).readUInt32LE(Hit.Starts) : 0;
  if (starts === 0) return { doubt: "could not be recorded" };
  // A child that is this program again has recorded its own functions. Any other could read it, or run a copy.
  const restarts = starts - 1;
  if (asBuffer(hits).readUInt32LE(Hit.Spawns) !== restarts) return { doubt: "started another program" };
  const functions = usedFunctions(image, hits);
  const labels = functions.map(({ unit, symbol }) => labelOf(unit, symbol));
  const hasCalled = (name: string): boolean => labels.includes(`${name}\0${Abi.Internal}`);
  const ownNames = asBuffer(hits).readUInt32LE(Hit.OwnNames) - Number(hasCalled(randomSeeder));
  if (hasCalled(watchedFunctions.readsPrograms) || (restarts === 0 && ownNames > 0))
    return { doubt: "may have read its own binary" };

  const checksums: number[] = [];
  const description = describe(image, functions, (checksum) => checksums.push(checksum) > 0);
  if (!description || description.wholeProgramSymbol !== null)
    return { doubt: `ran code that uses ${description?.wholeProgramSymbol}` };
  const linesRead = functions.flatMap(({ areLinesRead }, index) => (areLinesRead ? index : []));
  const footprint: Footprint = { labels, linesRead, checksums, digest: description.digest };
  return { footprint: deflateRawSync(JSON.stringify(footprint), { level: 1 }), restarts };
}

/** How the program differs within a footprint, as a byte string. Null if it does not. */
export function differenceFrom(image: Image, encoded: Uint8Array): string | null {
  const { resolution, marks } = image;
  const footprint: Footprint = JSON.parse(inflateRawSync(encoded).toString());
  const index = new LabelIndex(resolution);
  const linesRead = new Set(footprint.linesRead);
  const functions: Used[] = [];
  for (const label of footprint.labels) {
    const id = index.find(label);
    const unit = resolution.unitOf(id);
    const symbol = resolution.symbols[id];
    if (!unit || !isText(unit.kinds[symbol]) || !marks.has(id, Fact.Reachable))
      return `${nameIn(label)} is no longer in it`;
    functions.push({ unit, symbol, areLinesRead: linesRead.has(functions.length) });
  }
  let difference = "something that the last run used changed";
  let next = 0;
  const description = describe(image, functions, (checksum, blame, subject) => {
    if (checksum === footprint.checksums[next++]) return true;
    difference = blame(typeof subject === "string" ? subject : subject.unit.object.name(subject.symbol));
    return false;
  });
  return description?.digest === footprint.digest ? null : difference;
}
