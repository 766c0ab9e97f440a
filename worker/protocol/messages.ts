// The worker protocol's messages, whichever way they are encoded.

export interface Request {
  readonly requestId: number;
  readonly arguments: readonly string[];
  /** By path, for the inputs that have one. */
  readonly digests: ReadonlyMap<string, string>;
  readonly cancel: boolean;
  readonly verbosity: number;
  readonly sandboxDir: string;
}

/** A whole frame that is no request. */
export interface Malformed {
  /** Null if it cannot be made out. */
  readonly requestId: number | null;
  readonly problem: string;
}

export interface Response {
  readonly requestId: number;
  readonly exitCode: number;
  readonly output: string;
  readonly wasCancelled?: true;
}

export interface Protocol {
  /** Throws a UserError where the stream cannot be cut into frames. */
  frames(input: AsyncIterable<Buffer>): AsyncIterable<Buffer>;
  decode(frame: Buffer): Request | Malformed;
  encode(response: Response): Uint8Array;
}
