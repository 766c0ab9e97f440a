// The protocol's JSON encoding: objects that follow one another, with or without blanks between them.

import * as z from "zod/mini";
import { UserError } from "../../host/user-error.ts";
import { largestFrame } from "./frames.ts";
import type { Protocol } from "./messages.ts";

/** Finds where objects end. It notices enough errors that a damaged object does not swallow those after it. */
class ObjectScanner {
  private readonly closers: string[] = [];
  private inString = false;
  private isEscaped = false;
  private previous = "";

  get isInside(): boolean {
    return this.closers.length > 0;
  }

  /** Whether this character ends an object at the top level. */
  ends(character: string): boolean {
    if (this.inString) {
      if (character === "\n") this.refuse(character);
      this.inString = this.isEscaped || character !== '"';
      this.isEscaped = !this.isEscaped && character === "\\";
      return false;
    }
    if (" \t\r\n".includes(character)) return false;
    const expectsValue = this.previous === ":" || (this.closers.at(-1) === "]" && "[,".includes(this.previous));
    if (this.isInside ? character === "{" && !expectsValue : character !== "{") this.refuse(character);
    this.previous = character;
    if (character === '"') this.inString = true;
    else if (character === "{" || character === "[") this.closers.push(character === "{" ? "}" : "]");
    else if ((character === "}" || character === "]") && this.closers.pop() !== character) this.refuse(character);
    return !this.isInside;
  }

  private refuse(character: string): never {
    throw new UserError(`the input is not a WorkRequest in JSON: unexpected ${JSON.stringify(character)}`);
  }
}

async function* readObjects(input: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const scanner = new ObjectScanner();
  let parts: Buffer[] = [];
  let size = 0;
  for await (const chunk of input) {
    const text = chunk.toString("latin1");
    let start = 0;
    for (let index = 0; index < text.length; index++) {
      if (!scanner.ends(text[index])) continue;
      yield Buffer.concat([...parts, chunk.subarray(start, index + 1)]);
      [parts, size, start] = [[], 0, index + 1];
    }
    if (!scanner.isInside) continue;
    parts.push(chunk.subarray(start));
    size += chunk.length - start;
    if (size > largestFrame) throw new UserError(`the input is not a WorkRequest: it is over ${largestFrame >> 20} MB`);
  }
  if (scanner.isInside) throw new UserError("the input ended in the middle of a WorkRequest");
}

// Protobuf's JSON mapping also allows null, a number in quotes, and a field's name as the .proto file spells it.
const integer = z.nullish(
  z.pipe(z.union([z.number(), z.pipe(z.string().check(z.regex(/^-?\d+$/)), z.transform(Number))]), z.int32()),
);
const text = z.nullish(z.string());
const idSchema = z.object({ requestId: integer, request_id: integer });
const requestSchema = z.object({
  arguments: z.nullish(z.array(z.string())),
  inputs: z.nullish(z.array(z.object({ path: text, digest: text }))),
  cancel: z.nullish(z.boolean()),
  verbosity: integer,
  sandboxDir: text,
  sandbox_dir: text,
});

export const jsonProtocol: Protocol = {
  frames: readObjects,
  decode(frame) {
    let value: unknown;
    try {
      value = JSON.parse(frame.toString());
    } catch (error) {
      return { requestId: null, problem: (error as Error).message };
    }
    const ids = idSchema.safeParse(value).data;
    if (!ids) return { requestId: null, problem: "its requestId is not a 32-bit integer" };
    const requestId = ids.requestId ?? ids.request_id ?? 0;
    const { data, error } = requestSchema.safeParse(value);
    if (!data) return { requestId, problem: `${error.issues[0].path.join(".")} has the wrong type` };
    return {
      requestId,
      arguments: data.arguments ?? [],
      digests: new Map(data.inputs?.flatMap(({ path, digest }) => (path && digest ? [[path, digest] as const] : []))),
      cancel: data.cancel ?? false,
      verbosity: data.verbosity ?? 0,
      sandboxDir: data.sandboxDir ?? data.sandbox_dir ?? "",
    };
  },
  encode: (response) => Buffer.from(`${JSON.stringify(response)}\n`),
};
