import { testCgo } from "./cgo-suite.ts";

testCgo(4);
