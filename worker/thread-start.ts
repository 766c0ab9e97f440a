// What Piscina loads into each new thread.

import { loadBundle } from "./code-cache.ts";
import { engineVariant } from "./engine-tuning.ts";

export default (loadBundle("thread.js", engineVariant()) as typeof import("./thread.ts")).default;
