// Source positions. A position is one integer: a file's base in its file set plus a byte offset.
// Lines and columns are worked out only when someone asks for them.

export type Position = number;
export const noPosition: Position = 0;

/** Lines and columns count from 1; a column counts bytes. Column 0 means that a //line directive left it unknown. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export interface Diagnostic {
  readonly position: Position;
  /** A byte string. Further lines start with a tab. */
  readonly message: string;
}

/** From `offset` on, the source claims to be at this place. */
interface LineDirective extends Place {
  readonly offset: number;
}

const newline = 10;
const nearbyLines = 3;

export class SourceFile {
  readonly lineDirectives: LineDirective[] = [];
  /** For an imported body: its own package has applied -trimpath to its name, and to those in its directives. */
  hasRecordedNames = false;
  private starts: number[] | null = null;
  /** Queries come in runs on nearby lines, so each search starts at the last answer. */
  private lastLineIndex = 0;

  constructor(
    readonly name: string,
    readonly bytes: Uint8Array,
    readonly base: Position,
    readonly firstLine: number,
    readonly firstColumn: number,
    readonly sdkVersion: number,
  ) {}

  /** The place in the file as it is on disk, whatever //line directives say. */
  unadjustedPlace(position: Position): Place {
    const offset = position - this.base;
    const index = this.lineIndex(offset);
    const column = offset - this.lineStarts()[index] + (index === 0 ? this.firstColumn : 1);
    return { file: this.name, line: index + this.firstLine, column };
  }

  place(position: Position): Place {
    const actual = this.unadjustedPlace(position);
    const directive = this.directiveAt(position - this.base);
    if (directive === null) return actual;
    const anchor = this.unadjustedPlace(this.base + directive.offset);
    let column = actual.column;
    if (directive.column === 0) column = 0;
    else if (actual.line === anchor.line) column += directive.column - anchor.column;
    return { file: directive.file, line: directive.line + actual.line - anchor.line, column };
  }

  /** The same as `place(position).line`, without allocating. */
  line(position: Position): number {
    if (this.lineDirectives.length > 0) return this.place(position).line;
    return this.lineIndex(position - this.base) + this.firstLine;
  }

  private directiveAt(offset: number): LineDirective | null {
    const directives = this.lineDirectives;
    let low = 0;
    let high = directives.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (directives[middle].offset <= offset) low = middle + 1;
      else high = middle;
    }
    return low === 0 ? null : directives[low - 1];
  }

  private lineStarts(): number[] {
    if (this.starts === null) {
      // A Buffer has a slower `indexOf` of its own.
      const bytes = new Uint8Array(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
      const starts = [0];
      for (let end = bytes.indexOf(newline); end >= 0; end = bytes.indexOf(newline, end + 1)) starts.push(end + 1);
      starts.push(bytes.length + 2);
      this.starts = starts;
    }
    return this.starts;
  }

  private lineIndex(offset: number): number {
    const starts = this.lineStarts();
    let low = this.lastLineIndex;
    if (starts[low] <= offset) {
      if (offset < starts[low + 1]) return low;
      for (const last = Math.min(low + nearbyLines, starts.length - 2); low < last; ) {
        if (offset >= starts[++low + 1]) continue;
        this.lastLineIndex = low;
        return low;
      }
    }
    low = 0;
    let high = starts.length - 2;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    this.lastLineIndex = low;
    return low;
  }
}

const nowhere: Place = { file: "", line: 0, column: 0 };

/** The files of one compilation. */
export class FileSet {
  readonly files: SourceFile[] = [];
  private nextBase: Position = 1;

  /** The SDK's minor version. A few rules follow it, and not a file's language version. The default is the newest. */
  constructor(readonly sdkVersion = Infinity) {}

  /** Adds a file, or a fragment of one that starts at the given line and column. */
  add(name: string, bytes: Uint8Array, firstLine = 1, firstColumn = 1): SourceFile {
    const file = new SourceFile(name, bytes, this.nextBase, firstLine, firstColumn, this.sdkVersion);
    this.nextBase += bytes.length + 2;
    this.files.push(file);
    return file;
  }

  /** The position must not be `noPosition`. */
  file(position: Position): SourceFile {
    const files = this.files;
    let low = 0;
    let high = files.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (files[middle].base <= position) low = middle;
      else high = middle - 1;
    }
    return files[low];
  }

  place(position: Position): Place {
    return position === noPosition ? nowhere : this.file(position).place(position);
  }

  unadjustedPlace(position: Position): Place {
    return position === noPosition ? nowhere : this.file(position).unadjustedPlace(position);
  }

  /** `file:line:column`, as diagnostics print it. */
  describe(position: Position): string {
    const { file, line, column } = this.place(position);
    return column === 0 ? `${file}:${line}` : `${file}:${line}:${column}`;
  }
}
