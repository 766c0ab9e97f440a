import "./select.ts";
import "../sdk/release.test.ts";
import "../front/sdk.test.ts";
