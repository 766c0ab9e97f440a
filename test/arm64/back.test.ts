import "./select.ts";
import "../back/random.test.ts";
import "../back/runtime.test.ts";
import "../language/tracebacks.test.ts";
