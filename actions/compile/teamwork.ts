// How the threads that compile one package together reach each other. compiler/reuse/sharing.ts divides the work.
// A helper's part goes through the main thread, which also learns if the helper dies, so the leader never waits in vain.

import { MessageChannel, type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import type { Batches, Helpers, Part } from "../../compiler/reuse/sharing.ts";

const enum Counter {
  NextBatch,
  HelpersAtWork,
  /** A helper takes batches only as long as this stays the same. */
  Dismissals,
  Count,
}

/** A task's place in a team. Only the leader has the port, on which the parts arrive. */
export interface Membership {
  readonly counters: Int32Array;
  readonly port: MessagePort | null;
  readonly dismissals: number;
}

/** The main thread's side. */
export class Team {
  readonly leader: Membership;
  private readonly counters = new Int32Array(new SharedArrayBuffer(4 * Counter.Count));
  private readonly channel = new MessageChannel();

  private hasWork = true;

  constructor(private readonly mostHelpers: number) {
    this.leader = { counters: this.counters, port: this.channel.port2, dismissals: 0 };
  }

  get wantsHelp(): boolean {
    return this.hasWork && Atomics.load(this.counters, Counter.HelpersAtWork) < this.mostHelpers;
  }

  async help(work: (membership: Membership) => Promise<Part | undefined>): Promise<void> {
    const { counters } = this;
    const dismissals = counters[Counter.Dismissals];
    Atomics.add(counters, Counter.HelpersAtWork, 1);
    try {
      const part = await work({ counters, port: null, dismissals });
      if (part !== undefined) this.channel.port1.postMessage(part);
    } finally {
      // It has run out of batches or failed, as the next one would.
      if (dismissals === counters[Counter.Dismissals]) this.hasWork = false;
      Atomics.sub(counters, Counter.HelpersAtWork, 1);
      Atomics.notify(counters, Counter.HelpersAtWork);
    }
  }

  /** The helpers that are at work hand over what they have, and free their threads. */
  dismiss(): void {
    Atomics.add(this.counters, Counter.Dismissals, 1);
  }

  close(): void {
    this.hasWork = false;
    this.dismiss();
    this.channel.port1.close();
  }
}

export function batchesFor({ counters, dismissals }: Membership): Batches {
  return {
    take: () =>
      Atomics.load(counters, Counter.Dismissals) === dismissals
        ? Atomics.add(counters, Counter.NextBatch, 1)
        : Number.POSITIVE_INFINITY,
  };
}

export function helpersOf(counters: Int32Array, port: MessagePort): Helpers {
  return {
    take: () => Atomics.add(counters, Counter.NextBatch, 1),
    nextPart: () => {
      for (;;) {
        // A part is posted before the count drops.
        const atWork = Atomics.load(counters, Counter.HelpersAtWork);
        const received = receiveMessageOnPort(port);
        if (received !== undefined || atWork === 0) return received?.message ?? null;
        Atomics.wait(counters, Counter.HelpersAtWork, atWork);
      }
    },
  };
}
