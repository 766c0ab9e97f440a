"""What a program with C in it adds to its link."""

load(":toolchain_type.bzl", "toolchain_of")

def _quoted(ctx, word):
    """The linker splits -extldflags at blanks outside quotes, and knows no escapes."""
    for quote in ["'", '"']:
        if quote not in word:
            return quote + word + quote
    fail("%s: a linker flag of its cdeps cannot hold both kinds of quotes: %s" % (ctx.label, word))

def _search_paths(ctx, program, library):
    """A shared library is found from the program's place among the outputs, and among runfiles."""
    folder = library.short_path.rpartition("/")[0]
    up = "../" * program.short_path.replace("../", "external/").count("/")
    return ["-Wl,-rpath,$ORIGIN/" + path + folder for path in [up, "%s.runfiles/%s/" % (program.basename, ctx.workspace_name)]]

def c_link(ctx, packages, program):
    """Gives a struct(flags, inputs, runfiles) for a program that is made of `packages`."""
    toolchain = toolchain_of(ctx)
    prepared = [package.prepared for package in packages if package.prepared.uses_cgo]
    if not prepared:
        return struct(flags = [], inputs = depset(), runfiles = [])

    linker_inputs = depset(transitive = [each.linker_inputs for each in prepared if each.linker_inputs], order = "topological").to_list()
    words, inputs, shared = [], [], []
    for linker_input in linker_inputs:
        for library in linker_input.libraries:
            archive = library.pic_static_library or library.static_library
            inputs.append(archive or library.dynamic_library)
            if not archive:
                shared.append(library.dynamic_library)
                words += [library.dynamic_library.path] + _search_paths(ctx, program, library.dynamic_library)
            elif library.alwayslink:
                words += ["-Wl,--whole-archive", archive.path, "-Wl,--no-whole-archive"]
            else:
                words.append(archive.path)
        inputs += list(linker_input.additional_inputs)
    words += [flag for linker_input in linker_inputs for flag in linker_input.user_link_flags]

    # Bazel's C libraries do not say whether they hold C++, or counters for gcov.
    if linker_inputs:
        words += ["-Wl,--as-needed", "-lm"] + (["--coverage"] if ctx.configuration.coverage_enabled else [])
    needs_cxx = any([each.has_cxx for each in prepared]) or (linker_inputs and toolchain.has_cxx)
    if ctx.attr.static == "on":
        words.append("-static")
    flags = ["-extld=" + (toolchain.c_linker or toolchain.c_tools["cxx" if needs_cxx else "cc"]).path]
    if words:
        flags.append("-extldflags=" + " ".join([_quoted(ctx, word) for word in words]))
    return struct(flags = flags, inputs = depset(inputs, transitive = [toolchain.cgo]), runfiles = shared)
