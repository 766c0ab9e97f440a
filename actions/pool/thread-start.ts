// What Piscina loads into each new thread.

import { loadBundle } from "../../host/code-cache.ts";
import { engineVariant } from "../../host/engine-tuning.ts";

export default (loadBundle("thread.js", engineVariant()) as typeof import("./thread.ts")).default;
