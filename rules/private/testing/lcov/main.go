// Lcov writes coverage in the form that Bazel keeps. It stands in for the two tools that Bazel would download:
// it turns the profiles in a test's --coverage_dir into one report, or joins the reports that --reports_file lists.
package main

import (
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var blockLine = regexp.MustCompile(`(?m)^(.*):(\d+)\.\d+,(\d+)\.\d+ (\d+) (\d+)$`)

// counts holds how often each line of each file ran.
type counts map[string]map[int]int

func (all counts) of(file string) map[int]int {
	if all[file] == nil {
		all[file] = map[int]int{}
	}
	return all[file]
}

// addProfile reads the output of -test.coverprofile. A line that several blocks share counts as its busiest.
func (all counts) addProfile(text string) {
	for _, block := range blockLine.FindAllStringSubmatch(text, -1) {
		lines := all.of(block[1])
		for line := number(block[2]); line <= number(block[3]) && number(block[4]) > 0; line++ {
			lines[line] = max(lines[line], number(block[5]))
		}
	}
}

func (all counts) addReport(text string) {
	var lines map[int]int
	for record := range strings.Lines(text) {
		switch kind, value, _ := strings.Cut(strings.TrimSuffix(record, "\n"), ":"); kind {
		case "SF":
			lines = all.of(value)
		case "DA":
			if fields := strings.Split(value, ","); lines != nil && len(fields) > 1 {
				lines[number(fields[0])] += number(fields[1])
			}
		}
	}
}

func (all counts) report() []byte {
	var text bytes.Buffer
	for _, file := range slices.Sorted(maps.Keys(all)) {
		if len(all[file]) == 0 {
			continue
		}
		hit := 0
		fmt.Fprintf(&text, "SF:%s\n", file)
		for _, line := range slices.Sorted(maps.Keys(all[file])) {
			fmt.Fprintf(&text, "DA:%d,%d\n", line, all[file][line])
			hit += min(all[file][line], 1)
		}
		fmt.Fprintf(&text, "LH:%d\nLF:%d\nend_of_record\n", hit, len(all[file]))
	}
	return text.Bytes()
}

func main() {
	// Bazel passes other flags too, which differ between its releases.
	flags := map[string]string{}
	for _, word := range os.Args[1:] {
		name, value, _ := strings.Cut(word, "=")
		flags[name] = value
	}
	all := counts{}
	if list := flags["--reports_file"]; list != "" {
		for name := range strings.Lines(read(list)) {
			all.addReport(read(strings.TrimSuffix(name, "\n")))
		}
	} else {
		check(filepath.WalkDir(flags["--coverage_dir"]+"/", func(name string, _ fs.DirEntry, err error) error {
			if strings.HasSuffix(name, ".goprofile") {
				all.addProfile(read(name))
			}
			return err
		}))
	}
	check(os.WriteFile(flags["--output_file"], all.report(), 0o666))
}

func number(digits string) int {
	value, _ := strconv.Atoi(digits)
	return value
}

func read(name string) string {
	text, err := os.ReadFile(name)
	check(err)
	return string(text)
}

func check(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, "lcov:", err)
		os.Exit(2)
	}
}
