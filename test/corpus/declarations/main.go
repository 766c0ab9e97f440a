// Declarations prints what gcexportdata finds in archives, given as PATH=FILE, so that two compilers' can be compared.
package main

import (
	"fmt"
	"go/token"
	"go/types"
	"log"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/tools/go/gcexportdata"
)

func main() {
	for _, argument := range os.Args[1:] {
		path, name, _ := strings.Cut(argument, "=")
		file, err := os.Open(name)
		check(err)
		reader, err := gcexportdata.NewReader(file)
		check(err)
		files := token.NewFileSet()
		pkg, err := gcexportdata.Read(reader, files, map[string]*types.Package{}, path)
		check(err)
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				describe(files, object)
			}
		}
	}
}

func describe(files *token.FileSet, object types.Object) {
	position := files.Position(object.Pos())
	fmt.Printf("%s:%d: %s", filepath.Base(position.Filename), position.Line, object)
	if constant, ok := object.(*types.Const); ok {
		fmt.Printf(" = %s", constant.Val().ExactString())
	}
	fmt.Println()
	if _, declares := object.(*types.TypeName); declares {
		if named, ok := object.Type().(*types.Named); ok {
			for method := range named.Methods() {
				describe(files, method)
			}
		}
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
