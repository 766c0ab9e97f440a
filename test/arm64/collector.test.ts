import "./select.ts";
import "../language/collector.test.ts";
