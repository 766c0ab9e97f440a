// Programs that call C print what the go command's builds print.

import test from "ava";
import { succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

async function agreesWithGo(t, files: Record<string, string>, ...flags: string[]): Promise<string> {
  const repository = new Repository(t, files);
  repository.env.GODEBUG = "clobberfree=1";
  const expected = await succeeds(repository.go("run", "."));
  await repository.build("-gcflags=all=-verify", ...flags);
  t.is(await repository.run(), expected.stdout + expected.stderr);
  return expected.stdout;
}

test("calls, callbacks, errno, variables, C++ and assembly", async (t) => {
  const output = await agreesWithGo(t, {
    "main.go": `package main

/*
#cgo CFLAGS: -DSCALE=3 -I\${SRCDIR}/include
#cgo LDFLAGS: -lm
#include <math.h>
#include <stdlib.h>
#include "api.h"
*/
import "C"

import (
	"fmt"
	"runtime"
	"unsafe"
)

func deepen(n int) int {
	if n == 0 {
		runtime.GC()
		return 0
	}
	var pad [64]int
	return deepen(n-1) + pad[n%64] + 1
}

// The stack moves and the collector runs while C still has a result to write.
//
//export Back
func Back(n C.int, text string) (C.int, C.double) { return C.int(deepen(int(n)) + len(text)), 0.5 }

func main() {
	root, err := C.sqrt(-1)
	fmt.Println(root, err)
	fmt.Println(C.mixed(1, 2.5, 3, C.struct_pair{a: 4, b: 5}, 6))
	text := C.CString("héllo")
	defer C.free(unsafe.Pointer(text))
	block := new([8]C.long)
	block[7] = 7
	fmt.Println(C.GoString(C.there_and_back(text, &block[0])), block, C.counter)
	fmt.Println(C.joined_length(text), C.from_assembly(), C.GoString(C.file_name()))
}
`,
    "include/api.h": `struct pair { char a; long b; };
extern int counter;
struct pair mixed(char, float, short, struct pair, char);
char *there_and_back(char *, long *);
int joined_length(char *), from_assembly(void);
const char *file_name(void);
`,
    "api.c": `#include "_cgo_export.h"
int counter = SCALE;
struct pair mixed(char a, float b, short c, struct pair p, char d) { p.a += a + d; p.b += b * c; return p; }
char *there_and_back(char *text, long *block) {
	GoString name = {text, 2};
	struct Back_return back = Back(5000, name);
	block[0] = back.r0 + back.r1 * 2 + block[7];
	return text + 3;
}
const char *file_name(void) { return __FILE__; }
`,
    "join.cc": '#include <string>\nextern "C" int joined_length(char *s) { return (std::string(s) + s).size(); }\n',
    "nine.S":
      '#define NINE $9\n.globl from_assembly\nfrom_assembly: movl NINE, %eax\nret\n.section .note.GNU-stack,"",@progbits\n',
  });
  t.regex(output, /llo &\[5010 0 0 0 0 0 0 7\] 3\n12 9 api.c\n$/);
});

test("pointers to incomplete types may hold any bits", async (t) => {
  await agreesWithGo(t, {
    "handle/handle.go": `package handle

// struct thing;
// static struct thing *make(long n) { return (struct thing *)n; }
// static long number(struct thing *t) { return (long)t; }
import "C"

type Handle C.struct_thing

func New(n int) *Handle           { return (*Handle)(C.make(C.long(n))) }
func (h *Handle) Number() int     { return int(C.number((*C.struct_thing)(h))) }
func (h *Handle) Plus(n int) int  { return h.Number() + n }
func Same[T comparable](a, b T) bool { return a == b }
`,
    "main.go": `package main

import (
	"fmt"
	"reflect"
	"runtime"
	"unsafe"

	"example.com/handle"
)

type wrapper struct{ *handle.Handle }

type numberer interface{ Number() int }

// A small number in a pointer would stop the program when the stack is copied.
func grow(h *handle.Handle, w wrapper, n int) int {
	if n == 0 {
		runtime.GC()
		return 0
	}
	return grow(h, w, n-1) + h.Number() + w.Number()
}

func main() {
	h := handle.New(8)
	fmt.Println(grow(h, wrapper{handle.New(1)}, 2000), h == nil, handle.Same(h, handle.New(8)))
	for _, each := range []numberer{h, wrapper{h}, &wrapper{h}} {
		back, ok := each.(*handle.Handle)
		value := reflect.ValueOf(each)
		fmt.Println(each.Number(), ok, back == h, value.MethodByName("Plus").Call([]reflect.Value{reflect.ValueOf(2)})[0])
	}
	plus, set := h.Plus, map[*handle.Handle]any{h: h}
	fmt.Println(plus(1), set[handle.New(8)] == any(h), uintptr(unsafe.Pointer(h)), reflect.ValueOf(h).Pointer())
	for _, each := range []any{h, wrapper{}, struct{ a *int; b [3]*handle.Handle }{}} {
		header := *(**[3]uint64)(unsafe.Pointer(&each))
		fmt.Printf("%T %x\\n", each, *header)
	}
}
`,
  });
});

test("Go's own linker takes a program with plain C", async (t) => {
  const main =
    'package main\n\n// #include <stdlib.h>\nimport "C"\n\nfunc main() { println(C.atoi(C.CString("42"))) }\n';
  await agreesWithGo(t, { "main.go": main }, "-ldflags=-linkmode=internal");
});
