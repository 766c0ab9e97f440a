// Follows the output of a program that runs with -test.v=test2json, and sorts it by test.

package main

import (
	"bytes"
	"io"
	"regexp"
	"strings"
)

// mark starts each line that package testing itself writes.
const mark = 0x16

// keptBytes bounds the output of one test in the report. The log has all of it.
const keptBytes = 1 << 20

var (
	turnLine   = regexp.MustCompile(`^=== (RUN|CONT|NAME|PAUSE) *(.*)`)
	resultLine = regexp.MustCompile(`^ *--- (PASS|FAIL|SKIP): (.*) \(([0-9.]+)s\)`)
)

type testCase struct {
	name, result, seconds string
	output                []byte
}

type testLog struct {
	plain   io.Writer
	pending []byte
	cases   []*testCase
	byName  map[string]*testCase
	current *testCase
	// outside holds what no test printed.
	outside testCase
}

func newTestLog(plain io.Writer) *testLog {
	log := &testLog{plain: plain, byName: map[string]*testCase{}}
	log.current = &log.outside
	return log
}

func (log *testLog) Write(data []byte) (int, error) {
	for _, character := range data {
		// A test may leave its last line unfinished.
		if character == mark || len(log.pending) >= keptBytes {
			log.flush()
		}
		log.pending = append(log.pending, character)
		if character == '\n' {
			log.flush()
		}
	}
	return len(data), nil
}

func (log *testLog) flush() {
	line, isMarked := bytes.CutPrefix(log.pending, []byte{mark})
	log.pending = log.pending[:0]
	// This line only says that no test is running.
	if !isMarked || strings.TrimSpace(string(line)) != "=== NAME" {
		log.plain.Write(line)
	}
	if isMarked && log.follow(string(line)) {
		return
	}
	if len(log.current.output) < keptBytes {
		log.current.output = append(log.current.output, line...)
	}
}

// follow says whether the line starts, resumes or ends a test.
func (log *testLog) follow(line string) bool {
	if match := turnLine.FindStringSubmatch(line); match != nil {
		if match[1] == "RUN" {
			log.byName[match[2]] = &testCase{name: match[2]}
			log.cases = append(log.cases, log.byName[match[2]])
		}
		if log.current = log.byName[match[2]]; log.current == nil {
			log.current = &log.outside
		}
		return true
	}
	if match := resultLine.FindStringSubmatch(line); match != nil && log.byName[match[2]] != nil {
		// A panic's trace comes after the result.
		log.current = log.byName[match[2]]
		log.current.result, log.current.seconds = match[1], match[3]
		return true
	}
	if line == "PASS\n" || line == "FAIL\n" {
		log.current = &log.outside
	}
	return false
}
