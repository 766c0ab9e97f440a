// Reads from gc's export data (internal/pkgbits) what the standard library's source cannot tell us:
// how gc's escape analysis judged each parameter, the fingerprint, and whether there is an init task.

import { asBuffer } from "../base/byte-buffer.ts";
import { experimentsOf, readArchiveHeader } from "../object/archive-header.ts";
import { exportVersions, ObjectKind, privateRoot, Section } from "../sdk/pkgbits-format.ts";
import { releases } from "../sdk/release.ts";
import { Cursor, ExportDataError } from "./encoding.ts";
import { fingerprintSize } from "./format.ts";

export interface CompiledFacts {
  readonly fingerprint: Uint8Array;
  readonly objectHeader: string;
  readonly hasInitTask: boolean;
  /** One note for the receiver and each parameter, by `FUNCTION` or `TYPE.METHOD`. Generic code has none. */
  readonly escapeNotes: ReadonlyMap<string, string[]>;
}

function isKnownVersion(version: number): boolean {
  return releases.some(({ exportVersion }) => exportVersion === version);
}

/** The data is a table of elements, numbered within their sections. */
class Elements {
  private readonly sectionEnds: number[] = [];
  private readonly endsStart = 8 + 4 * Section.Count;
  private readonly dataStart: number;

  constructor(private readonly bytes: Buffer) {
    // The second word holds flags, of which the only one adds debugging markers to every element.
    if (bytes.length < this.endsStart || !isKnownVersion(bytes.readUInt32LE(0)) || bytes.readUInt32LE(4) !== 0) {
      throw new ExportDataError("gc wrote it in a version that Simmer does not know");
    }
    for (let section = 0; section < Section.Count; section++)
      this.sectionEnds.push(bytes.readUInt32LE(8 + 4 * section));
    this.dataStart = this.endsStart + 4 * this.sectionEnds[Section.Count - 1];
    if (this.dataStart > bytes.length) throw new ExportDataError("it ends too soon");
  }

  has(feature: keyof typeof exportVersions): boolean {
    return this.bytes.readUInt32LE(0) >= exportVersions[feature];
  }

  count(section: Section): number {
    return this.sectionEnds[section] - this.first(section);
  }

  string(index: number): string {
    return this.bytes.toString("latin1", this.start(index), this.start(index + 1));
  }

  open(section: Section, index: number): Element {
    return new Element(this, new Cursor(this.bytes, this.start(this.first(section) + index)));
  }

  private first(section: Section): number {
    return section === Section.String ? 0 : this.sectionEnds[section - 1];
  }

  private start(element: number): number {
    return this.dataStart + (element === 0 ? 0 : this.bytes.readUInt32LE(this.endsStart + 4 * (element - 1)));
  }
}

/** An element refers to others through a table at its start. */
class Element {
  private readonly references: number[];

  constructor(
    private readonly elements: Elements,
    readonly cursor: Cursor,
  ) {
    this.references = cursor.list(() => {
      cursor.unsigned();
      return cursor.unsigned();
    });
  }

  reference(): number {
    return this.references[this.cursor.unsigned()];
  }

  string(): string {
    return this.elements.string(this.reference());
  }

  skipNumbers(count: number): void {
    for (let index = 0; index < count; index++) this.cursor.unsigned();
  }

  skipPosition(): void {
    // A file, a line and a column.
    if (this.cursor.flag()) this.skipNumbers(3);
  }

  skipType(): void {
    this.cursor.flag();
    this.cursor.unsigned();
  }

  skipParameter(): void {
    this.skipPosition();
    // The package and the name.
    this.skipNumbers(2);
    this.skipType();
  }

  /** Passes over a signature, and returns how many parameters it has. */
  signature(): number {
    const parameters = this.cursor.list(() => this.skipParameter()).length;
    this.cursor.list(() => this.skipParameter());
    this.cursor.flag();
    return parameters;
  }

  /** Reads one function's entry in an object's extension. */
  escapeNotes(count: number, hasNewInliner: boolean): string[] | null {
    const { cursor } = this;
    // The pragmas, then a symbol's index or a link name.
    cursor.unsigned();
    if (cursor.signed() < 0) {
      this.string();
      if (this.elements.has("standardLinkNames")) cursor.flag();
    }
    if (!cursor.flag()) {
      // A reference to a body that has not been analysed.
      this.reference();
      return null;
    }
    // The ABI.
    cursor.unsigned();
    const notes = Array.from({ length: count }, () => this.string());
    // The cost of inlining it, a flag, and what the experimental inliner knows of it.
    if (cursor.flag()) this.skipNumbers(hasNewInliner ? 3 : 2);
    return notes;
  }
}

function readObjectNotes(
  elements: Elements,
  index: number,
  path: string,
  notes: Map<string, string[]>,
  hasNewInliner: boolean,
): void {
  const naming = elements.open(Section.Name, index);
  const home = elements.open(Section.Package, naming.reference()).string();
  const name = naming.string();
  const kind = naming.cursor.unsigned();
  if ((home !== "" && home !== path) || (kind !== ObjectKind.Func && kind !== ObjectKind.Type)) return;
  const { cursor: dictionary } = elements.open(Section.ObjectDictionary, index);
  // The counts of implicit type parameters, a receiver's, and its own.
  const hasGenericMethods = elements.has("genericMethods");
  if (dictionary.unsigned() + (hasGenericMethods ? dictionary.unsigned() : 0) + dictionary.unsigned() > 0) return;

  const object = elements.open(Section.Object, index);
  const extension = elements.open(Section.ObjectExtension, index);
  const record = (key: string, count: number): void => {
    const found = extension.escapeNotes(count, hasNewInliner);
    if (found !== null) notes.set(key, found);
  };
  object.skipPosition();
  if (kind === ObjectKind.Func) {
    // It says that this is no generic method.
    if (hasGenericMethods) object.cursor.flag();
    record(name, object.signature());
    return;
  }
  object.skipType();
  // The pragmas, and the symbols of T and *T.
  extension.skipNumbers(3);
  object.cursor.list(() => {
    if (elements.has("methodOrder")) object.skipNumbers(1);
    object.skipPosition();
    object.reference();
    const method = object.string();
    object.skipParameter();
    record(`${name}.${method}`, 1 + object.signature());
    object.skipPosition();
  });
}

export function readCompiledFacts(archive: Uint8Array, path: string): CompiledFacts {
  const header = readArchiveHeader(archive);
  if (header?.producer !== "gc") throw new ExportDataError("it is not an archive that gc wrote");
  const bytes = asBuffer(archive.subarray(header.exportData.start + 1, header.exportData.end));
  const elements = new Elements(bytes);
  const hasNewInliner = experimentsOf(header.objectHeader).includes("newinliner");
  const escapeNotes = new Map<string, string[]>();
  for (let index = 0; index < elements.count(Section.Name); index++)
    readObjectNotes(elements, index, path, escapeNotes, hasNewInliner);
  return {
    fingerprint: bytes.subarray(-fingerprintSize),
    objectHeader: header.objectHeader,
    hasInitTask: elements.open(Section.Meta, privateRoot).cursor.flag(),
    escapeNotes,
  };
}
