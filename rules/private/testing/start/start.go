// Package start runs first in a test program. Under Bazel it hands the process over to the supervisor, which
// starts the program again in its folder.
//
// It imports only syscall, so it is initialised before any package that could look at the working folder.
package start

import "syscall"

// The linker sets these. They are relative to the root of the runfiles.
var folder, supervisor string

// roleVariable is "test" in the process that the supervisor starts, and "child" in any that the test starts.
const roleVariable = "SIMMER_TEST_ROLE"

var shardCount, shardIndex, counted int

func init() {
	runfiles, _ := syscall.Getenv("TEST_SRCDIR")
	switch role, _ := syscall.Getenv(roleVariable); {
	case role == "test":
		syscall.Setenv(roleVariable, "child")
		shardCount, shardIndex = number("TEST_TOTAL_SHARDS"), number("TEST_SHARD_INDEX")
	case role == "" && runfiles != "":
		handOver(runfiles)
	}
}

func handOver(runfiles string) {
	program := make([]byte, syscall.PathMax)
	length, err := syscall.Readlink("/proc/self/exe", program)
	if err == nil {
		if folder[0] != '/' {
			folder = runfiles + "/" + folder
		}
		arguments := append([]string{runfiles + "/" + supervisor, folder, string(program[:length])}, commandLine()[1:]...)
		err = syscall.Exec(arguments[0], arguments, syscall.Environ())
	}
	println("cannot start the test's supervisor:", err.Error())
	syscall.Exit(2)
}

// commandLine is os.Args, which is not set yet.
func commandLine() (words []string) {
	file, _ := syscall.Open("/proc/self/cmdline", syscall.O_RDONLY|syscall.O_CLOEXEC, 0)
	var word []byte
	for block := make([]byte, 4096); ; {
		length, _ := syscall.Read(file, block)
		if length <= 0 {
			return words
		}
		for _, character := range block[:length] {
			if character == 0 {
				words, word = append(words, string(word)), nil
			} else {
				word = append(word, character)
			}
		}
	}
}

func number(variable string) (value int) {
	digits, _ := syscall.Getenv(variable)
	for _, digit := range digits {
		value = 10*value + int(digit-'0')
	}
	return value
}

// Shard keeps this shard's share of the items. Each call deals on from where the last one stopped.
func Shard[Item any](items []Item) (kept []Item) {
	for _, item := range items {
		if shardCount <= 1 || counted%shardCount == shardIndex {
			kept = append(kept, item)
		}
		counted++
	}
	return kept
}
