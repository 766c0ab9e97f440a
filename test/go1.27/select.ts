// Import this first. The test files that follow it then run with Go 1.27, which the go command fetches.

process.env.GOTOOLCHAIN = "go1.27.3";
