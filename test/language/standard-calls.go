// Prints a program that calls every exported function and method of the named standard packages.
package main

import (
	"fmt"
	"go/importer"
	"go/types"
	"os"
	"regexp"
	"strings"
)

var imports = map[string]string{}
var calls []string
var unnameable = regexp.MustCompile(`p\d+\.[a-z]|internal`)

func qualify(pkg *types.Package) string {
	if strings.Contains(pkg.Path(), "internal") {
		return "internal"
	}
	if imports[pkg.Path()] == "" {
		imports[pkg.Path()] = fmt.Sprint("p", len(imports))
	}
	return imports[pkg.Path()]
}

func addCall(callee, receiver string, signature *types.Signature) {
	var parameters, arguments []string
	if receiver != "" {
		parameters = append(parameters, "r "+receiver)
	}
	for parameter := range signature.Params().Variables() {
		name := fmt.Sprint("a", len(arguments))
		parameters = append(parameters, name+" "+types.TypeString(parameter.Type(), qualify))
		arguments = append(arguments, name)
	}
	if signature.Variadic() {
		arguments[len(arguments)-1] += "..."
	}
	call := fmt.Sprintf("func(%s) { %s(%s) },", strings.Join(parameters, ", "), callee, strings.Join(arguments, ", "))
	if signature.TypeParams() == nil && !unnameable.MatchString(call) {
		calls = append(calls, call)
	}
}

func main() {
	loader := importer.Default()
	for _, path := range os.Args[1:] {
		pkg, err := loader.Import(path)
		if err != nil {
			panic(err)
		}
		for _, name := range pkg.Scope().Names() {
			switch declared := pkg.Scope().Lookup(name).Type().(type) {
			case *types.Signature:
				addCall(qualify(pkg)+"."+name, "", declared)
			case *types.Named:
				for method := range declared.Methods() {
					if method.Exported() && declared.TypeParams() == nil && declared.TypeArgs() == nil {
						addCall("r."+method.Name(), "*"+types.TypeString(declared, qualify), method.Signature())
					}
				}
			}
		}
	}
	text := strings.Join(calls, "\n")
	fmt.Println("package main")
	for path, name := range imports {
		if strings.Contains(text, name+".") {
			fmt.Printf("import %s %q\n", name, path)
		}
	}
	fmt.Printf("var calls = []any{\n%s\n}\nfunc main() { println(len(calls), calls[0] != nil) }\n", text)
}
