// GET and PUT, with retries and a bound on the wait.
// A timeout for each request would not give one: a server that takes just under it for each of a thousand packages
// is slower than no cache. So all requests share one budget, which runs down whenever any of them is late.

import { setMaxListeners } from "node:events";
import { appendFileSync, createReadStream, writeFileSync } from "node:fs";
import * as http from "node:http";
import * as https from "node:https";
import { setTimeout as delay } from "node:timers/promises";
import { checkServerIdentity, createSecureContext, rootCertificates, type SecureContext } from "node:tls";
import { HttpsProxyAgent } from "https-proxy-agent";
import { describeFailure } from "../../host/user-error.ts";
import type { RemoteSettings } from "./settings.ts";
import { WaitingClock } from "./waiting-clock.ts";

/** Its message continues "the remote cache ...". It holds nothing that the server wrote, which could echo a secret. */
export class RemoteError extends Error {}

/** One entry cannot be had or stored. Others may be fine. */
export class EntryError extends RemoteError {}

export class DamagedEntry extends EntryError {}

/** The server takes no such upload from this client, or has the object and will not replace it. */
export class Forbidden extends EntryError {}

/** Another try may succeed. */
class Transient extends EntryError {
  constructor(
    message: string,
    readonly retryAfter = 0,
  ) {
    super(message);
  }
}

/** All the tries of one exchange. */
interface Transfer {
  request?: http.ClientRequest;
  /** Why the last try failed. */
  failure?: Transient;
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
  /** Only whether the entry is there matters. */
  readonly isProbe?: boolean;
}

const sockets = 16;
const millisecondsToAnswer = 500;
const slowestBytesPerMillisecond = 128;
const tickMilliseconds = 100;
const mostTries = 8;
const firstBackoffMilliseconds = 20;
/** S3 answers 403 for a missing key, unless the client may list the bucket. */
const missStatuses = [204, 403, 404];
const droppedConnection = /^(ECONNRESET|ECONNABORTED|EPIPE|ETIMEDOUT|EAI_AGAIN)$/;

class StaleSocket extends Error {}

export function describeStatus(method: string, status: number): string {
  const remedy = method === "PUT" ? " or set SIMMER_REMOTE_CACHE_READONLY=1" : "";
  const hint = status === 401 || status === 403 ? ` (check SIMMER_REMOTE_CACHE_AUTH${remedy})` : "";
  return `answered a ${method} with status ${status}${hint}`;
}

function failureOf(method: string, { statusCode: status = 0, headers }: http.IncomingMessage): RemoteError {
  const message = describeStatus(method, status);
  if (status === 408 || status === 429 || (status >= 500 && status !== 501)) {
    const asked = headers["retry-after"] ?? "";
    return new Transient(message, /^\d+$/.test(asked) ? 1000 * Number(asked) : Date.parse(asked) - Date.now() || 0);
  }
  if (method !== "PUT") return new RemoteError(message);
  if (status === 403 || status === 409 || status === 412) return new Forbidden(message);
  return status === 413 ? new EntryError(message) : new RemoteError(message);
}

export class Connection {
  /** Whether every answer so far, of which there was one at least, had the status 403. */
  isShutOut: boolean | undefined;
  private readonly trust: { secureContext?: SecureContext };
  private readonly closing = new AbortController();
  private readonly waited = new WaitingClock();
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
    this.trust = extra ? { secureContext: createSecureContext({ ca: [...rootCertificates, extra] }) } : {};
    const options = { keepAlive: true, ...this.trust };
    this.agent = settings.proxy
      ? new HttpsProxyAgent(settings.proxy, { ...options, signal: this.closing.signal })
      : new this.protocol.Agent(options);
    setMaxListeners(0, this.closing.signal);
    this.timeoutBudget = settings.timeoutBudget;
    this.clock = setInterval(() => this.tick(), tickMilliseconds).unref();
  }

  /** Null if the server has no such entry. With `into`, the bytes go to that file instead. */
  get(path: string, maximumBytes: number, into?: string): Promise<Buffer | null> {
    return this.exchange({ path, body: null, maximumBytes, into });
  }

  /** It asks with a GET, since a cache need not know HEAD. */
  async has(path: string): Promise<boolean> {
    return (await this.exchange({ path, body: null, maximumBytes: 0, isProbe: true })) !== null;
  }

  async put(path: string, body: Body): Promise<void> {
    await this.exchange({ path, body, maximumBytes: 1 << 16 });
  }

  /** Fails every request, from now on too. */
  close(reason = new RemoteError("is closed")): void {
    this.closedFor ??= reason;
    clearInterval(this.clock);
    for (const { request } of this.transfers) request?.destroy(reason);
    this.closing.abort();
    this.agent.destroy();
  }

  private tick(): void {
    const step = this.waited.advance();
    const late = [...this.transfers].filter(({ due }) => due < this.waited.now);
    if (late.length > 0) this.timeoutBudget -= step;
    if (this.timeoutBudget > 0) return;
    this.close(new RemoteError(late.find(({ failure }) => failure)?.failure?.message ?? "is too slow"));
  }

  private async exchange(exchange: Exchange): Promise<Buffer | null> {
    if (this.freeSockets-- <= 0) await new Promise<void>((proceed) => this.waiting.push(proceed));
    const allowed = millisecondsToAnswer + (exchange.body?.length ?? 0) / slowestBytesPerMillisecond;
    const transfer = { due: this.waited.now + tickMilliseconds + allowed };
    this.transfers.add(transfer);
    try {
      return await this.persist(exchange, transfer);
    } finally {
      this.transfers.delete(transfer);
      this.freeSockets++;
      this.waiting.shift()?.();
    }
  }

  private async persist(exchange: Exchange, transfer: Transfer): Promise<Buffer | null> {
    for (let tries = 1; ; ) {
      if (this.closedFor) throw this.closedFor;
      try {
        return await this.attempt(exchange, transfer);
      } catch (error) {
        // Each such try uses up one idle socket, so this ends.
        if (error instanceof StaleSocket) continue;
        const { code = "no answer" } = error as NodeJS.ErrnoException;
        const Failure = droppedConnection.test(code) ? Transient : RemoteError;
        const failure = error instanceof RemoteError ? error : new Failure(`cannot be reached (${code})`);
        if (this.closedFor || !(failure instanceof Transient) || tries === mostTries) throw this.closedFor ?? failure;
        if (failure.retryAfter > this.timeoutBudget + millisecondsToAnswer) throw new RemoteError(failure.message);
        transfer.failure = failure;
        // Chance keeps the requests that failed together from coming back together.
        const backoff = firstBackoffMilliseconds * 2 ** (tries++ - 1) * (0.5 + Math.random() / 2);
        await delay(Math.max(backoff, failure.retryAfter), null, { signal: this.closing.signal }).catch(() => {});
      }
    }
  }

  private attempt({ path, body, maximumBytes, into, isProbe }: Exchange, transfer: Transfer): Promise<Buffer | null> {
    const { authorization } = this.settings;
    const url = new URL(this.settings.url);
    url.pathname += path;
    const method = body ? "PUT" : "GET";
    const headers = {
      ...(authorization === undefined ? {} : { authorization }),
      ...(body ? { "content-type": "application/octet-stream", "content-length": body.length } : {}),
    };
    if (into !== undefined) writeFileSync(into, "");
    // In a tunnel, Node does not know the address that the certificate must name.
    const identity: https.RequestOptions = {
      checkServerIdentity: (_, certificate) => checkServerIdentity(url.hostname.replace(/^\[|\]$/g, ""), certificate),
    };
    const request = this.protocol.request(url, { method, headers, agent: this.agent, ...this.trust, ...identity });
    transfer.request = request;
    return new Promise<Buffer | null>((fulfil, reject) => {
      // A request that still waits for the proxy has no socket whose end could fail it.
      const onClose = (): void => reject(this.closedFor);
      this.closing.signal.addEventListener("abort", onClose);
      request.on("close", () => this.closing.signal.removeEventListener("abort", onClose));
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
        const isMiss = missStatuses.includes(status) && body === null;
        this.isShutOut = status === 403 && this.isShutOut !== false;
        const abandon = (error: RemoteError): void => {
          reject(error);
          request.destroy();
        };
        // A redirect is not followed, since the header would go with it.
        if (!isMiss && (status < 200 || status > 299)) abandon(failureOf(method, response));
        else if (isProbe && !isMiss) {
          fulfil(Buffer.alloc(0));
          request.destroy();
        }
        const chunks: Buffer[] = [];
        let room = isMiss ? 1 << 20 : maximumBytes;
        response.on("data", (chunk: Buffer) => {
          // The file may be the next try's by now.
          if (request.destroyed) return;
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
    });
  }
}
