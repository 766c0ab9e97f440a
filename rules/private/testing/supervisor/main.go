// The supervisor runs a test program by Bazel's conventions. It is a program of its own, so that it can report a test
// that crashes, and so that no test links what it needs.
//
// Its arguments are the folder to run in, the program, and the program's arguments.
package main

import (
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

// grace is how long the test's own alarm, or the last holder of its output, is waited for.
const grace = 2 * time.Second

func main() {
	folder, program, given := os.Args[1], os.Args[2], os.Args[3:]
	// A package without data has no folder among the runfiles. If it cannot be made, the test has no file to read there.
	if os.MkdirAll(folder, 0o777); os.Chdir(folder) == nil {
		os.Setenv("PWD", folder)
	}
	os.Setenv("SIMMER_TEST_ROLE", "test")
	if name := os.Getenv("TEST_SHARD_STATUS_FILE"); name != "" {
		check(os.WriteFile(name, nil, 0o666))
	}
	arguments := slices.Concat(conventionFlags(), coverageFlags(), given)
	reportFile := os.Getenv("XML_OUTPUT_FILE")
	if reportFile == "" || os.Getenv("GO_TEST_WRAP") == "0" {
		check(syscall.Exec(program, append([]string{program}, arguments...), os.Environ()))
	}

	// A later -test.v would turn off the marks that tell the framework's lines from the tests' own.
	arguments = slices.DeleteFunc(arguments, func(word string) bool {
		return slices.Contains([]string{"-test.v", "--test.v", "-test.v=true", "--test.v=true"}, word)
	})
	log := newTestLog(os.Stdout)
	started := time.Now()
	state := supervise(exec.Command(program, append([]string{"-test.v=test2json"}, arguments...)...), log)
	log.flush()
	check(writeReport(reportFile, log, state, time.Since(started)))
	if status := state.Sys().(syscall.WaitStatus); status.Signaled() {
		fmt.Println(state)
		os.Exit(128 + int(status.Signal()))
	}
	os.Exit(state.ExitCode())
}

// conventionFlags turns what Bazel asks for in the environment into flags of package testing.
func conventionFlags() (flags []string) {
	var run, skip []string
	for filter := range strings.SplitSeq(os.Getenv("TESTBRIDGE_TEST_ONLY"), ",") {
		if pattern, skips := strings.CutPrefix(filter, "-"); skips && pattern != "" {
			skip = append(skip, pattern)
		} else if pattern != "" {
			run = append(run, pattern)
		}
	}
	if run != nil {
		flags = append(flags, "-test.run="+strings.Join(run, "|"))
	}
	if skip != nil {
		flags = append(flags, "-test.skip="+strings.Join(skip, "|"))
	}
	if os.Getenv("TESTBRIDGE_TEST_RUNNER_FAIL_FAST") == "1" {
		flags = append(flags, "-test.failfast")
	}
	if seconds := os.Getenv("TEST_TIMEOUT"); seconds != "" {
		flags = append(flags, "-test.timeout="+seconds+"s")
	}
	return flags
}

// coverageFlags has the test leave its profile where the lcov tool looks for it.
func coverageFlags() []string {
	folder := os.Getenv("COVERAGE_DIR")
	if folder == "" {
		return nil
	}
	counters, err := os.MkdirTemp(os.Getenv("TEST_TMPDIR"), "counters")
	check(err)
	os.Setenv("GOCOVERDIR", counters)
	return []string{"-test.gocoverdir=" + counters, "-test.coverprofile=" + folder + "/test.goprofile"}
}

func supervise(test *exec.Cmd, log *testLog) *os.ProcessState {
	test.Stdin, test.Stdout, test.Stderr = os.Stdin, log, log
	test.WaitDelay = grace
	// Bazel's signal at a timeout goes to this process's group, and would end the test before it shows its goroutines.
	test.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	// Pdeathsig follows the thread that started the process.
	runtime.LockOSThread()
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGTERM, syscall.SIGINT)
	check(test.Start())
	go func() {
		if <-signals == syscall.SIGINT {
			test.Process.Signal(syscall.SIGINT)
		}
		time.Sleep(grace)
		test.Process.Signal(syscall.SIGQUIT)
	}()
	test.Wait()
	syscall.Kill(-test.Process.Pid, syscall.SIGKILL)
	return test.ProcessState
}

func check(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, "test supervisor:", err)
		os.Exit(2)
	}
}
