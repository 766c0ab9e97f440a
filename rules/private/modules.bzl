"""A repository for each module that a go.mod requires, with targets under the names that Gazelle writes.

The go command downloads a module, checks it against go.sum and lists its packages, when a build first needs it.
"""

load(":file_kinds.bzl", "C_EXTENSIONS", "GO_EXTENSIONS", "HEADER_EXTENSIONS")
load(":repository.bzl", "quoted_label", "run")

_MACRO = """load({this_file}, "declare_modules")

def go_repositories():
    declare_modules({go_mod}, {modules})
"""

_EXTENSIONS = GO_EXTENSIONS + C_EXTENSIONS + HEADER_EXTENSIONS
_SOURCE_FIELDS = ["GoFiles", "CgoFiles", "IgnoredGoFiles", "IgnoredOtherFiles", "CFiles", "CXXFiles", "SFiles", "HFiles", "SysoFiles"]
_LISTED_FIELDS = ["ImportPath", "Name", "Module", "EmbedFiles", "Imports"] + _SOURCE_FIELDS

# What C may include from anywhere in its module.
_INCLUDED = r".*\.\(c\|cc\|cpp\|def\|h\|hh\|hpp\|hxx\|inc\|inl\|S\)"

_BAZEL_FILES = ["BUILD", "BUILD.bazel", "MODULE.bazel", "REPO.bazel", "WORKSPACE", "WORKSPACE.bazel"]

def _go(ctx, go_mod, arguments, cgo = "0"):
    go_root = json.decode(ctx.read(Label("@simmer_sdk//:std/sdk.json")))["goRoot"]

    # Reading it by label makes Bazel come back here when it changes.
    ctx.read(go_mod)
    environment = {"CGO_ENABLED": cgo, "GOFLAGS": "-mod=readonly", "GOROOT": go_root, "GOTOOLCHAIN": "local", "GOWORK": "off"}
    command = [go_root + "/bin/go", "-C", ctx.path(go_mod).dirname] + arguments
    return run(ctx, "read the modules of %s" % go_mod, command, environment = environment)

def required_modules(ctx, go_mod):
    """The paths of the modules that a go.mod requires. `ctx` is that of a repository rule or a module extension."""
    return [module["Path"] for module in json.decode(_go(ctx, go_mod, ["mod", "edit", "-json"])).get("Require") or []]

def _repository_name(module):
    """`github.com/a/b-c` is `com_github_a_b_c`."""
    host, slash, rest = module.lower().partition("/")
    joined = ".".join(reversed(host.split("."))) + slash + rest
    words = "".join([letter if letter.isalnum() or letter == "_" else " " for letter in joined.elems()]).split(" ")
    return "_".join([word for word in words if word])

def _target_name(importpath):
    """The path's last element that is no major version."""
    elements = importpath.split("/")
    is_version = len(elements) > 1 and elements[-1].startswith("v") and elements[-1][1:].isdigit()
    return elements[-2 if is_version else -1].replace(".", "_")

def _folder_of(package):
    return package["ImportPath"][len(package["Module"]["Path"]) + 1:]

def _label_of(package):
    return "@%s//%s:%s" % (_repository_name(package["Module"]["Path"]), _folder_of(package), _target_name(package["ImportPath"]))

def _file_label(path, folders):
    """An embedded file may lie in the folder of another package."""
    elements = path.split("/")
    depth = max([depth for depth in range(len(elements)) if "/".join(elements[:depth]) in folders])
    return "//%s:%s" % ("/".join(elements[:depth]), "/".join(elements[depth:]))

def _call(rule, **attributes):
    return "\n%s(\n%s)\n" % (rule, "".join(["    %s = %r,\n" % pair for pair in attributes.items() if pair[1]]))

def _targets(package, by_path, folders, included):
    name = _target_name(package["ImportPath"])
    library = name + "_lib" if package["Name"] == "main" else name
    prefix = _folder_of(package) + "/" if _folder_of(package) else ""
    files = [file for kind in _SOURCE_FIELDS for file in package.get(kind, [])]

    # A go.mod without a `go` line means go1.16.
    language = ".".join(package["Module"].get("GoVersion", "1.16").partition("rc")[0].split(".")[:2])
    text = _call(
        "go_library",
        name = library,
        srcs = sorted({file: None for file in files if not file.endswith("_test.go") and file.rpartition(".")[2] in _EXTENSIONS}),
        cgo = bool(package.get("CgoFiles")),
        textual_hdrs = included if package.get("CgoFiles") else [],
        embedsrcs = [_file_label(prefix + file, folders) for file in package.get("EmbedFiles", [])],
        importpath = package["ImportPath"],
        deps = [_label_of(by_path[path]) for path in package.get("Imports", []) if path in by_path],
        gc_goopts = ["-lang=go" + language],
    )
    if library != name:
        text += _call("go_binary", name = name, embed = [":" + library])
    if library != "go_default_library":
        text += _call("alias", name = "go_default_library", actual = ":" + library)
    return text

def _copy_sources(ctx):
    module = ctx.attr.module
    _go(ctx, ctx.attr.go_mod, ["mod", "download", module])
    found = json.decode(_go(ctx, ctx.attr.go_mod, ["list", "-m", "-json", module]))

    # A folder that replaces a module is linked to, so that edits to its files are seen.
    is_folder = not found.get("Replace", found).get("Version")
    run(ctx, "copy " + module, ["cp", "-Rs" if is_folder else "-R", "--no-preserve=mode", found["Dir"] + "/.", "."])
    for name in _BAZEL_FILES:
        run(ctx, "copy " + module, ["find", ".", "-name", name, "!", "-type", "d", "-delete"])

def _list_packages(ctx):
    """The module's packages and the others that they import, by path, with what they need with cgo and without."""
    by_path = {}
    for cgo in ["0", "1"]:
        listing = _go(ctx, ctx.attr.go_mod, ["list", "-e", "-deps", "-json=" + ",".join(_LISTED_FIELDS), ctx.attr.module + "/..."], cgo)

        # Only the brace that closes a package stands at the start of a line.
        for package in json.decode("[%s]" % listing.replace("\n}\n{", "\n},{")):
            if (package.get("GoFiles") or package.get("CgoFiles")) and "Module" in package and not package["Module"].get("Main"):
                known = by_path.setdefault(package["ImportPath"], package)
                for field in _SOURCE_FIELDS + ["EmbedFiles", "Imports"]:
                    known[field] = {name: None for name in known.get(field, []) + package.get(field, [])}.keys()
    return by_path

def _go_module_impl(ctx):
    by_path = _list_packages(ctx)
    _copy_sources(ctx)
    folders = {_folder_of(package): package for package in by_path.values() if package["Module"]["Path"] == ctx.attr.module}
    included = []
    if any([package["CgoFiles"] for package in folders.values()]):
        found = run(ctx, "list the C of " + ctx.attr.module, ["find", ".", "!", "-type", "d", "-regex", _INCLUDED, "-printf", "%P\n"])
        included = [_file_label(path, dict(folders, **{"": None})) for path in sorted(found.splitlines())]
    targets = {folder: _targets(package, by_path, folders, included) for folder, package in folders.items()}
    if included:
        targets.setdefault("", "")
    embedded = included + [
        _file_label((folder + "/" + file).lstrip("/"), folders)
        for folder, package in folders.items()
        for file in package.get("EmbedFiles", [])
    ]
    head = 'load(%s, "go_binary", "go_library")\n' % quoted_label(Label("//rules:defs.bzl"))
    head += _call("package", default_visibility = ["//visibility:public"])
    for folder, text in targets.items():
        exported = sorted({label.partition(":")[2]: None for label in embedded if label.startswith("//%s:" % folder)})
        exports = "\nexports_files(%r)\n" % exported if exported else ""
        ctx.file((folder + "/BUILD.bazel").lstrip("/"), head + exports + text, executable = False)

_go_module = repository_rule(
    implementation = _go_module_impl,
    attrs = {
        "go_mod": attr.label(mandatory = True, doc = "The go.mod that requires it."),
        "module": attr.string(mandatory = True, doc = "The module's path."),
    },
)

def declare_modules(go_mod, modules):
    """Declares the repositories of modules, by path."""
    names = {}
    for module in modules:
        name = _repository_name(module)
        if names.setdefault(name, module) != module:
            fail("the modules %s and %s would both be the repository %s" % (names[name], module, name))
    for name, module in names.items():
        _go_module(name = name, go_mod = go_mod, module = module)

def _module_list_impl(ctx):
    modules = required_modules(ctx, ctx.attr.go_mod)
    ctx.file("BUILD.bazel", "")
    ctx.file("repositories.bzl", _MACRO.format(
        this_file = quoted_label(Label("//rules/private:modules.bzl")),
        go_mod = quoted_label(ctx.attr.go_mod),
        modules = repr(modules),
    ))

module_list = repository_rule(
    implementation = _module_list_impl,
    attrs = {"go_mod": attr.label(mandatory = True, doc = "A tidy go.mod, with its go.sum beside it.")},
    doc = "Writes `repositories.bzl`, whose `go_repositories()` declares a repository for each module that go.mod requires.",
)
