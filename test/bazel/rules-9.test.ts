import { testRules } from "./rules-suite.ts";

testRules(9);
