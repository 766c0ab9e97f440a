import "./select.ts";
import "../language/programs.test.ts";
import "../language/allocations.test.ts";
