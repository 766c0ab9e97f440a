// `-trace`: what a build did when, in the Trace Event format that Perfetto opens.

interface Span {
  readonly name: string;
  readonly lane: number;
  readonly start: number;
  readonly end: number;
}

export class Timeline {
  private readonly origin = performance.now();
  private readonly spans: Span[] = [];

  /** Lane 0 is the driver, and the others are the threads. */
  async span<Result>(name: string, work: () => Result | Promise<Result>, lane = 0): Promise<Result> {
    const start = performance.now();
    try {
      return await work();
    } finally {
      this.spans.push({ name, lane, start, end: performance.now() });
    }
  }

  format(): string {
    const spans = [{ name: "command", lane: 0, start: this.origin, end: performance.now() }, ...this.spans];
    const microseconds = (time: number): number => Math.round((time - this.origin) * 1000);
    const lanes = [...new Set(spans.map(({ lane }) => lane))].map((tid) => {
      return { ph: "M", name: "thread_name", pid: 1, tid, args: { name: tid === 0 ? "driver" : `thread ${tid}` } };
    });
    const events = spans.map(({ name, lane, start, end }) => {
      return {
        ph: "X",
        name,
        pid: 1,
        tid: lane,
        ts: microseconds(start),
        dur: microseconds(end) - microseconds(start),
      };
    });
    return `${JSON.stringify({ traceEvents: [...lanes, ...events] })}\n`;
  }
}
