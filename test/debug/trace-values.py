# For gdb: steps through the `subject` functions an instruction at a time, and prints as JSON what is shown at each.
import json
import gdb


def text_of(value):
    kind = value.type.strip_typedefs()
    if kind.code == gdb.TYPE_CODE_STRUCT and kind.name == "string":
        # gc shows whatever a variable's slot holds before its declaration.
        length = int(value["len"])
        return value["str"].string("latin1", length=length) if 0 < length < 100 else "length %d" % length
    if kind.code == gdb.TYPE_CODE_STRUCT:
        return "{%s}" % " ".join(text_of(value[field]) for field in kind.fields())
    if kind.code == gdb.TYPE_CODE_ARRAY:
        return "[%s]" % " ".join(text_of(value[index]) for index in range(kind.range()[1] + 1))
    is_address = kind.code in (gdb.TYPE_CODE_PTR, gdb.TYPE_CODE_FUNC)
    return "address" if is_address and not value.is_optimized_out else str(value)


def variables_of(frame):
    shown = {}
    block = frame.block()
    while True:
        for symbol in block:
            if not (symbol.is_variable or symbol.is_argument):
                continue
            try:
                value = symbol.value(frame)
                text = text_of(value.dereference() if symbol.name.startswith("&") else value)
            except gdb.error as error:
                text = "error: %s" % error
            # gdb's own test would also count a struct's padding.
            if "optimized out" not in text:
                shown.setdefault(symbol.name.lstrip("&"), text)
        if block.function is not None:
            return shown
        block = block.superblock


def subject_frame():
    frame = gdb.newest_frame()
    while frame.type() == gdb.INLINE_FRAME:
        frame = frame.older()
    return frame if (frame.name() or "").startswith("main.subject") else None


def record(frame):
    print("STOP", json.dumps({"name": frame.name(), "line": frame.find_sal().line, "shown": variables_of(frame)}))


# These stop after the stack check. At this pace the runtime would find a preemption due there every time.
for line in gdb.execute("info functions ^main.subject[A-Za-z]*$", to_string=True).splitlines():
    if "main.subject" in line and "(" in line:
        gdb.execute("break '%s'" % line[line.index("main.subject") : line.index("(")], to_string=True)
# gdb can fail when it sees a process with several threads exit.
gdb.execute("break *'runtime.exit'", to_string=True)
gdb.execute("run", to_string=True)
steps = 0
while gdb.newest_frame().name() != "runtime.exit":
    steps += 1
    assert steps < 20000, "the program does not end"
    frame = subject_frame()
    if frame is None:
        gdb.execute("continue", to_string=True)
        continue
    record(frame)
    instruction = frame.architecture().disassemble(gdb.newest_frame().pc())[0]
    if not instruction["asm"].startswith("call"):
        gdb.execute("stepi", to_string=True)
        continue
    # `nexti` loses its frame when the stack moves. The frame is also looked at from inside the callee.
    gdb.execute("tbreak *%d" % (instruction["addr"] + instruction["length"]), to_string=True)
    gdb.execute("stepi", to_string=True)
    caller = gdb.newest_frame().older()
    while caller is not None and caller.type() == gdb.INLINE_FRAME:
        caller = caller.older()
    if caller is not None:
        record(caller)
    gdb.execute("continue", to_string=True)
