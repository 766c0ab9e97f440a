// The programs whose cold builds are timed: the corpus's, and a server that has most of its lines in one package.

import { join } from "node:path";
import { type CorpusProgram, programs } from "../test/support/corpus.ts";

export const coldPrograms: Readonly<Record<string, CorpusProgram>> = {
  ...programs,
  nats: {
    pinnedIn: join(import.meta.dirname, "huge-package"),
    module: "github.com/nats-io/nats-server/v2",
    main: "github.com/nats-io/nats-server/v2",
    mainFile: "main.go",
    file: "server/opts.go",
    edited: "GenTLSConfig",
  },
};

/** Timed only when they are named, since go takes minutes. */
export const largePrograms: Readonly<Record<string, CorpusProgram>> = {
  prometheus: {
    pinnedIn: join(import.meta.dirname, "large-program"),
    module: "github.com/prometheus/prometheus",
    main: "github.com/prometheus/prometheus/cmd/prometheus",
    mainFile: "cmd/prometheus/main.go",
    file: "util/strutil/strconv.go",
    edited: "SanitizeLabelName",
  },
};
