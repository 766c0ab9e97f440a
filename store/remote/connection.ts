// GET and PUT, with a bound on the wait.
// A timeout for each request would not give one: a server that takes just under it for each of a thousand packages
// is slower than no cache. So all requests share one budget, which runs down whenever any of them is late.

import { appendFileSync, createReadStream, writeFileSync } from "node:fs";
import * as http from "node:http";
import * as https from "node:https";
import { createSecureContext, rootCertificates } from "node:tls";
import { describeFailure } from "../../host/user-error.ts";
import type { RemoteSettings } from "./settings.ts";

/** Its message continues "the remote cache ...". It holds nothing that the server wrote, which could echo a secret. */
export class RemoteError extends Error {}

/** One entry is bad. Others may be fine. */
export class DamagedEntry extends RemoteError {}

interface Transfer {
  readonly request: http.ClientRequest;
  /** When it becomes late. Each byte puts that off. */
  due: number;
}

/** Bytes, or a file that is too large to hold. */
export type Body = Uint8Array | { readonly file: string; readonly length: number };

interface Exchange {
  readonly path: string;
  readonly body: Body | null;
  readonly maximumBytes: number;
  /** A file to take the answer. */
  readonly into?: string;
}

const sockets = 16;
const millisecondsToAnswer = 500;
const slowestBytesPerMillisecond = 128;
const tickMilliseconds = 100;
const notFound = 404;

class StaleSocket extends Error {}

function describeStatus(method: string, status: number): string {
  const remedy = method === "PUT" ? " or set SIMMER_REMOTE_CACHE_READONLY=1" : "";
  const hint = status === 401 || status === 403 ? ` (check SIMMER_REMOTE_CACHE_AUTH${remedy})` : "";
  return `answered a ${method} with status ${status}${hint}`;
}

export class Connection {
  private readonly protocol: typeof http | typeof https;
  private readonly agent: http.Agent;
  private readonly transfers = new Set<Transfer>();
  private readonly clock: NodeJS.Timeout;
  /** Requests wait here, since the agent's own queue opens sockets even after it is destroyed. */
  private readonly waiting: (() => void)[] = [];
  private freeSockets = sockets;
  private timeoutBudget: number;
  private closedFor: RemoteError | null = null;

  constructor(private readonly settings: RemoteSettings) {
    this.protocol = settings.url.protocol === "https:" ? https : http;
    const extra = this.protocol === https && settings.extraCertificates;
    const trust = extra ? { secureContext: createSecureContext({ ca: [...rootCertificates, extra] }) } : {};
    this.agent = new this.protocol.Agent({ keepAlive: true, ...trust });
    this.timeoutBudget = settings.timeoutBudget;
    // Counting ticks leaves out the time for which this process itself was too busy to listen.
    this.clock = setInterval(() => this.tick(), tickMilliseconds).unref();
  }

  /** Null if the server has no such entry. With `into`, the bytes go to that file instead. */
  get(path: string, maximumBytes: number, into?: string): Promise<Buffer | null> {
    return this.exchange({ path, body: null, maximumBytes, into });
  }

  async put(path: string, body: Body): Promise<void> {
    await this.exchange({ path, body, maximumBytes: 1 << 16 });
  }

  /** Fails every request, from now on too. */
  close(reason = new RemoteError("is closed")): void {
    this.closedFor ??= reason;
    clearInterval(this.clock);
    for (const { request } of this.transfers) request.destroy(reason);
    this.agent.destroy();
  }

  private tick(): void {
    const now = performance.now();
    if ([...this.transfers].some(({ due }) => due < now)) this.timeoutBudget -= tickMilliseconds;
    if (this.timeoutBudget <= 0) this.close(new RemoteError("is too slow"));
  }

  private async exchange(exchange: Exchange): Promise<Buffer | null> {
    if (this.freeSockets-- <= 0) await new Promise<void>((proceed) => this.waiting.push(proceed));
    try {
      return await this.persist(exchange);
    } finally {
      this.freeSockets++;
      this.waiting.shift()?.();
    }
  }

  private async persist(exchange: Exchange): Promise<Buffer | null> {
    for (;;) {
      if (this.closedFor) throw this.closedFor;
      try {
        return await this.attempt(exchange);
      } catch (error) {
        if (error instanceof RemoteError) throw error;
        // Each try uses up one idle socket, so this ends.
        if (error instanceof StaleSocket) continue;
        const { code = "no answer" } = error as NodeJS.ErrnoException;
        throw this.closedFor ?? new RemoteError(`cannot be reached (${code})`);
      }
    }
  }

  private attempt({ path, body, maximumBytes, into }: Exchange): Promise<Buffer | null> {
    const { authorization } = this.settings;
    const url = new URL(this.settings.url);
    url.pathname += path;
    const method = body ? "PUT" : "GET";
    const headers = {
      ...(authorization === undefined ? {} : { authorization }),
      ...(body ? { "content-type": "application/octet-stream", "content-length": body.length } : {}),
    };
    if (into !== undefined) writeFileSync(into, "");
    const request = this.protocol.request(url, { method, headers, agent: this.agent });
    const due = performance.now() + millisecondsToAnswer + (body?.length ?? 0) / slowestBytesPerMillisecond;
    const transfer = { request, due };
    this.transfers.add(transfer);
    return new Promise<Buffer | null>((fulfil, reject) => {
      request.on("error", (error: NodeJS.ErrnoException) => {
        // A server may close an idle socket just as it is used again.
        reject(request.reusedSocket && /^(ECONNRESET|EPIPE)$/.test(error.code ?? "") ? new StaleSocket() : error);
      });
      request.on("upgrade", (_, socket) => {
        socket.destroy();
        reject(new RemoteError(describeStatus(method, 101)));
      });
      request.on("response", (response) => {
        const status = response.statusCode ?? 0;
        const isMiss = status === notFound && body === null;
        const abandon = (error: RemoteError): void => {
          reject(error);
          request.destroy();
        };
        // A redirect is not followed, since the header would go with it.
        if (!isMiss && (status < 200 || status > 299)) abandon(new RemoteError(describeStatus(method, status)));
        const chunks: Buffer[] = [];
        let room = isMiss ? 1 << 20 : maximumBytes;
        response.on("data", (chunk: Buffer) => {
          try {
            if (into === undefined) chunks.push(chunk);
            else if (!isMiss) appendFileSync(into, chunk);
          } catch (error) {
            abandon(new RemoteError(`cannot be used (${describeFailure(error)})`));
          }
          transfer.due += chunk.length / slowestBytesPerMillisecond;
          room -= chunk.length;
          if (room < 0) abandon(new DamagedEntry("sent more bytes than an entry has"));
        });
        response.on("error", reject).on("end", () => fulfil(isMiss ? null : Buffer.concat(chunks)));
      });
      if (body === null || body instanceof Uint8Array) request.end(body);
      else {
        const source = createReadStream(body.file).on("error", (error) => request.destroy(error));
        source.pipe(request.on("close", () => source.destroy()));
      }
    }).finally(() => this.transfers.delete(transfer));
  }
}
