// What Piscina loads into each new link thread.

import { loadBundle } from "../../host/code-cache.ts";
import { engineVariant } from "../../host/engine-tuning.ts";

export default (loadBundle("link-thread.js", engineVariant()) as typeof import("./link-thread.ts")).default;
