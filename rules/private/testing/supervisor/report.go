// Writes the JUnit XML that Bazel expects of a test.

package main

import (
	"encoding/xml"
	"fmt"
	"os"
	"time"
)

type suite struct {
	Name     string       `xml:"name,attr"`
	Tests    int          `xml:"tests,attr"`
	Failures int          `xml:"failures,attr"`
	Errors   int          `xml:"errors,attr"`
	Skipped  int          `xml:"skipped,attr"`
	Time     string       `xml:"time,attr"`
	Cases    []reportCase `xml:"testcase"`
}

type reportCase struct {
	ClassName string  `xml:"classname,attr"`
	Name      string  `xml:"name,attr"`
	Time      string  `xml:"time,attr,omitempty"`
	Failure   *detail `xml:"failure"`
	Error     *detail `xml:"error"`
	Skipped   *detail `xml:"skipped"`
}

type detail struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

func (suite *suite) add(test *testCase, state *os.ProcessState) {
	entry := reportCase{ClassName: suite.Name, Name: test.name, Time: test.seconds}
	switch test.result {
	case "FAIL":
		entry.Failure = &detail{"Failed", string(test.output)}
		suite.Failures++
	case "SKIP":
		entry.Skipped = &detail{"Skipped", string(test.output)}
		suite.Skipped++
	case "":
		entry.Error = &detail{"The program ended first: " + state.String(), string(test.output)}
		suite.Errors++
	}
	suite.Cases = append(suite.Cases, entry)
	suite.Tests++
}

func writeReport(file string, log *testLog, state *os.ProcessState, elapsed time.Duration) error {
	whole := suite{Name: os.Getenv("TEST_TARGET"), Time: fmt.Sprintf("%.3f", elapsed.Seconds())}
	for _, test := range log.cases {
		whole.add(test, state)
	}
	// The failure was in an initialiser, in TestMain or in a benchmark.
	if !state.Success() && whole.Failures+whole.Errors == 0 {
		log.outside.name = "main"
		whole.add(&log.outside, state)
	}
	text, err := xml.MarshalIndent(struct {
		XMLName xml.Name `xml:"testsuites"`
		Suite   suite    `xml:"testsuite"`
	}{Suite: whole}, "", "\t")
	if err != nil {
		return err
	}
	return os.WriteFile(file, []byte(xml.Header+string(text)+"\n"), 0o666)
}
