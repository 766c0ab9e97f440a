import "./select.ts";
import "../language/programs.test.ts";
