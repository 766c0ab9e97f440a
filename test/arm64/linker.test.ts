import "./select.ts";
import "../linker/differential.test.ts";
import "../linker/relinks.test.ts";
import "../reuse/check.test.ts";
