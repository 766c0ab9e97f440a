import "./select.ts";
import "../language/programs.test.ts";
import "../language/collector.test.ts";
import "../language/tracebacks.test.ts";
import "../back/random.test.ts";
import "../back/runtime.test.ts";
