import "./select.ts";
import "../sdk/release.test.ts";
import "../front/sdk.test.ts";
import "../sdk/quick.test.ts";
import "../reuse/check.test.ts";
