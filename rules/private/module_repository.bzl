"""One third-party module's repository, with targets under the names that Gazelle writes.

The go command downloads the module, checks it against go.sum and lists its packages, when a build first needs it.
"""

load(":file_kinds.bzl", "C_EXTENSIONS", "GO_EXTENSIONS", "HEADER_EXTENSIONS")
load(":repository.bzl", "decode_stream", "quoted_label", "run", "run_go")
load(":target_names.bzl", "library_name", "other_library_name")

INDEX = "simmer_module_index"

_SOURCE_FIELDS = ["GoFiles", "CgoFiles", "IgnoredGoFiles", "IgnoredOtherFiles", "CFiles", "CXXFiles", "SFiles", "HFiles", "SysoFiles"]
_MERGED_FIELDS = _SOURCE_FIELDS + ["EmbedFiles", "Imports"]

# What C may include from anywhere in its module.
_INCLUDED = r".*\.\(c\|cc\|cpp\|def\|h\|hh\|hpp\|hxx\|inc\|inl\|S\)"

_BAZEL_FILES = ["BUILD", "BUILD.bazel", "MODULE.bazel", "REPO.bazel", "WORKSPACE", "WORKSPACE.bazel"]

def _go(ctx, folder, arguments, **variables):
    return run_go(ctx, "fetch the module " + ctx.attr.module, folder, arguments, **variables)

def _locate(ctx):
    """Gives the module's folder and its go.mod."""
    if not ctx.attr.version:
        folder = ctx.path(ctx.attr.source)
        if not folder.get_child("go.mod").exists:
            fail("the module %s is replaced by %s, which has no go.mod" % (ctx.attr.module, folder))
        if hasattr(ctx, "watch_tree"):
            ctx.watch_tree(folder)
        return str(folder.realpath), folder.get_child("go.mod")

    # In a module with these sums, the go command refuses other contents.
    ctx.file("download/go.mod", "module download\n", executable = False)
    ctx.file("download/go.sum", "".join([line + "\n" for line in ctx.attr.sums]), executable = False)
    versioned = "%s@%s" % (ctx.attr.source, ctx.attr.version)

    # With -json, it would print a failure to standard output.
    _go(ctx, "download", ["mod", "download", "--", versioned])
    found = json.decode(_go(ctx, "download", ["mod", "download", "-json", "--", versioned]))
    ctx.delete("download")
    return found["Dir"], found["GoMod"]

def _find(ctx, *conditions):
    return sorted(run(ctx, "list the files of " + ctx.attr.module, ["find", ".", "!", "-type", "d"] + list(conditions) + ["-printf", "%P\n"]).splitlines())

def _list_packages(ctx, root):
    """The module's packages by folder, with what they need on each processor, with cgo and without."""
    nested = [path[:-len("go.mod")] for path in _find(ctx, "-path", "./*/go.mod")]
    by_folder = {}
    for processor, cgo in [(processor, cgo) for processor in ["amd64", "arm64"] for cgo in ["0", "1"]]:
        # Outside module mode, it looks for no other module.
        fields = "-json=" + ",".join(["Dir", "Name"] + _MERGED_FIELDS)
        listing = _go(ctx, root, ["list", "-e", fields, "./..."], CGO_ENABLED = cgo, GO111MODULE = "off", GOARCH = processor, GOOS = "linux", GOFLAGS = "-buildvcs=false", GOPATH = "/nonexistent", PWD = root)
        for package in decode_stream(listing):
            folder = package.get("Dir", "")[len(root) + 1:]
            if (package.get("GoFiles") or package.get("CgoFiles")) and not any([(folder + "/").startswith(prefix) for prefix in nested]):
                known = by_folder.setdefault(folder, package)
                for field in _MERGED_FIELDS:
                    known[field] = {name: None for name in known.get(field, []) + package.get(field, [])}.keys()
    return by_folder

def _file_label(path, folders):
    """An embedded file may lie in the folder of another package."""
    elements = path.split("/")
    depth = max([depth for depth in range(len(elements)) if "/".join(elements[:depth]) in folders])
    return "//%s:%s" % ("/".join(elements[:depth]), "/".join(elements[depth:]))

def _embedded(folder, package, folders):
    return [_file_label((folder + "/" + file).lstrip("/"), folders) for file in package["EmbedFiles"]]

def _call(rule, imports = None, **attributes):
    lines = ["%s = %r" % pair for pair in attributes.items() if pair[1]] + (["deps = module_deps(%r)" % imports] if imports else [])
    return "\n%s(\n%s)\n" % (rule, "".join(["    %s,\n" % line for line in lines]))

def _targets(importpath, package, embedded, included, language):
    name = library_name(importpath)
    library = name + "_lib" if package["Name"] == "main" else name
    has_c = bool(package["CgoFiles"])
    extensions = GO_EXTENSIONS + (C_EXTENSIONS + HEADER_EXTENSIONS if has_c else ["h", "inc"])
    files = [file for kind in _SOURCE_FIELDS for file in package[kind]]
    text = _call(
        "go_library",
        name = library,
        srcs = sorted({file: None for file in files if not file.endswith("_test.go") and file.rpartition(".")[2] in extensions}),
        cgo = has_c,
        textual_hdrs = included if has_c else [],
        embedsrcs = embedded,
        importpath = importpath,
        imports = package["Imports"],
        gc_goopts = ["-lang=go" + language],
    )
    aliases = {"go_default_library": library, other_library_name(importpath): name}
    if library != name:
        text += _call("go_binary", name = name, embed = [":" + library])
        aliases.update({other_library_name(importpath) + "_lib": library, importpath.rpartition("/")[2]: name})
    return text + "".join([_call("alias", name = alias, actual = ":" + actual) for alias, actual in aliases.items() if alias not in [name, library]])

def _go_module_impl(ctx):
    module = ctx.attr.module

    # Bazel starts this function again if the toolchain needs setting up, so that comes before any file is written.
    ctx.path(Label("@simmer_sdk//:std/sdk.json"))
    root, go_mod = _locate(ctx)

    # A go.mod without a `go` line means go1.16.
    version = json.decode(_go(ctx, ".", ["mod", "edit", "-json", go_mod])).get("Go") or "1.16"
    language = ".".join(version.partition("rc")[0].split(".")[:2])

    # A folder that replaces a module is linked to, so that edits to its files are seen on any Bazel.
    run(ctx, "copy " + module, ["cp", "-R" if ctx.attr.version else "-Rs", "--no-preserve=mode", root + "/.", "."])
    for name in _BAZEL_FILES:
        _find(ctx, "-name", name, "-delete")
    packages = _list_packages(ctx, root)
    folders = dict(packages)
    included = []
    if any([package["CgoFiles"] for package in packages.values()]):
        folders.setdefault("", None)
        included = [_file_label(path, folders) for path in _find(ctx, "-regex", _INCLUDED)]
    embedded = {folder: _embedded(folder, package, folders) for folder, package in packages.items()}
    named = included + [label for labels in embedded.values() for label in labels]

    head = 'load(%s, "go_binary", "go_library")\n' % quoted_label(Label("//rules:defs.bzl"))
    head += 'load("@%s//:index.bzl", "module_deps")\n' % INDEX
    head += _call("package", default_visibility = ["//visibility:public"])
    for folder, package in folders.items():
        exported = sorted({label.partition(":")[2]: None for label in named if label.startswith("//%s:" % folder)})
        text = "\nexports_files(%r)\n" % exported if exported else ""
        if package:
            text += _targets((module + "/" + folder).rstrip("/"), package, embedded[folder], included, language)
        ctx.file((folder + "/BUILD.bazel").lstrip("/"), head + text, executable = False)

go_module = repository_rule(
    implementation = _go_module_impl,
    attrs = {
        "module": attr.string(mandatory = True, doc = "The path by which it is imported."),
        "source": attr.string(mandatory = True, doc = "The module to download, which a `replace` can change, or an absolute folder."),
        "version": attr.string(doc = "Empty for a folder."),
        "sums": attr.string_list(doc = "Its lines in go.sum."),
    },
)
