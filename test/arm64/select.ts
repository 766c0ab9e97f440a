// Import this first. The test files that follow it then compile for arm64, and run their programs under qemu.

process.env.GOARCH = "arm64";
