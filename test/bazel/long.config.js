import config from "../../ava.config.js";

export default { ...config, files: ["test/bazel/*.long.ts"] };
