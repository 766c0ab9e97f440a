import "./select.ts";
import "../language/allocations.test.ts";
