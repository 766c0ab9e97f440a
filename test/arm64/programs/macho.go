// Prints what must not depend on the compiler of a Mach-O program.
package main

import (
	"debug/dwarf"
	"debug/macho"
	"fmt"
	"os"
	"slices"
	"strings"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func main() {
	file := must(macho.Open(os.Args[1]))
	fmt.Println(file.Cpu, file.Type, file.Flags)
	for _, load := range file.Loads {
		fmt.Println("command", file.ByteOrder.Uint32(load.Raw()))
		if segment, ok := load.(*macho.Segment); ok {
			fmt.Println(segment.Name, segment.Prot, segment.Flag, segment.Addr%(16<<10))
		}
	}
	for _, section := range file.Sections {
		fmt.Println(section.Seg, section.Name, section.Flags)
	}
	fmt.Println(must(file.ImportedLibraries()), must(file.ImportedSymbols()))
	var functions []string
	reader := must(file.DWARF()).Reader()
	for entry := must(reader.Next()); entry != nil; entry = must(reader.Next()) {
		if name, _ := entry.Val(dwarf.AttrName).(string); entry.Tag == dwarf.TagSubprogram && strings.HasPrefix(name, "main.use") {
			functions = append(functions, "function "+name)
		}
	}
	slices.Sort(functions)
	fmt.Println(strings.Join(functions, "\n"))
}
