"""Reads which modules a go.mod or a go.work requires, and declares a repository for each.

A module's repository depends on its own version alone. Which module has an import is settled when a BUILD file is
loaded, from an index, so an edit to go.mod fetches only the modules whose lines it changed.
"""

load(":module_repository.bzl", "INDEX", "go_module")
load(":repository.bzl", "decode_stream", "quoted_label", "repository_name", "run_go")

MODULE_FILE_ATTRIBUTES = {
    "go_mod": attr.label(doc = "A tidy go.mod, with its go.sum beside it."),
    "go_work": attr.label(doc = "In place of go_mod: a go.work, whose modules are all in this repository."),
}

_MACRO = """load({this_file}, "declare_modules")

def go_repositories():
    declare_modules({modules})
"""

_INDEX = """load({names_file}, "labels_of")

_MODULES = {modules}

def module_deps(imports):
    return labels_of(imports, _MODULES)
"""

def _read(ctx, file):
    """Reading a file makes Bazel come back here when it changes."""
    if hasattr(ctx, "watch"):
        ctx.watch(file)
    return ctx.read(file) if file.exists else ""

def _watch_by_label(ctx, label, name):
    """Before Bazel 7.1 only a label is watched."""
    if not hasattr(ctx, "watch") and ctx.path(label).dirname.get_child(name).exists:
        ctx.read(label.relative(":" + name))

def _within(ctx, folder, path):
    return ctx.path(path if path.startswith("/") else "%s/%s" % (folder, path))

def _replacement(ctx, folder, replacements, path, version):
    """A line with a version wins over one without."""
    for wanted in [version, None]:
        for line in replacements or []:
            if line["Old"]["Path"] == path and line["Old"].get("Version") == wanted:
                new = line["New"]
                return new if new.get("Version") else {"Path": str(_within(ctx, folder, new["Path"]))}
    return None

def _selected_in_workspace(ctx, purpose, file, paths):
    """Across several go.mod files, only the go command knows which versions are selected."""
    listing = run_go(ctx, purpose, file.dirname, ["list", "-m", "-json=Path,Version,Replace"] + paths, GOWORK = str(file))
    selected = {}
    for module in decode_stream(listing):
        source = module.get("Replace", module)
        selected[module["Path"]] = source if source.get("Version") else {"Path": str(_within(ctx, file.dirname, source["Path"]))}
    return selected

def required_modules(ctx, given):
    """Describes each required module.

    Args:
      ctx: That of a repository rule or a module extension.
      given: It has the attributes in MODULE_FILE_ATTRIBUTES.

    Returns:
      A dict from each module's path to a dict of `is_direct` and the attributes of its repository.
    """
    if bool(given.go_mod) == bool(given.go_work):
        fail("give either go_mod or go_work")
    label = given.go_mod or given.go_work
    purpose = "read the modules of %s" % label
    ctx.read(label)
    file = ctx.path(label)
    _watch_by_label(ctx, label, "go.sum")
    sums = []
    mod_files = [file]
    if given.go_work:
        used = json.decode(run_go(ctx, purpose, file.dirname, ["work", "edit", "-json", file])).get("Use") or []
        mod_files = [_within(ctx, file.dirname, each["DiskPath"] + "/go.mod") for each in used]
        sums = _read(ctx, file.dirname.get_child("go.work.sum")).splitlines()

    own, selected, direct, tools = [], {}, {}, []
    for mod_file in mod_files:
        _read(ctx, mod_file)
        sums += _read(ctx, mod_file.dirname.get_child("go.sum")).splitlines()
        parsed = json.decode(run_go(ctx, purpose, file.dirname, ["mod", "edit", "-json", mod_file]))
        own.append(parsed["Module"]["Path"])
        tools += [tool["Path"] + "/" for tool in parsed.get("Tool") or []]
        for line in parsed.get("Require") or []:
            path = line["Path"]
            selected[path] = _replacement(ctx, mod_file.dirname, parsed.get("Replace"), path, line["Version"]) or line
            direct[path] = direct.get(path) or not line.get("Indirect")
    paths = [path for path in selected if path not in own]
    if given.go_work and paths:
        selected = _selected_in_workspace(ctx, purpose, file, paths)

    sums_by_version = {}
    for words in [line.split(" ") for line in sums]:
        if len(words) == 3:
            sums_by_version.setdefault((words[0], words[1].partition("/")[0]), {})[" ".join(words)] = None
    return {
        path: dict(
            is_direct = direct[path] or any([tool.startswith(path + "/") for tool in tools]),
            source = selected[path]["Path"],
            version = selected[path].get("Version", ""),
            sums = sorted(sums_by_version.get((selected[path]["Path"], selected[path].get("Version")), [])),
        )
        for path in paths
    }

def _module_index_impl(ctx):
    ctx.file("BUILD.bazel", "")
    ctx.file("index.bzl", _INDEX.format(
        names_file = quoted_label(Label("//rules/private:target_names.bzl")),
        modules = repr({path: None for path in ctx.attr.modules}),
    ))

_module_index = repository_rule(implementation = _module_index_impl, attrs = {"modules": attr.string_list()})

def declare_modules(modules):
    """Declares the repositories of what `required_modules` gave."""
    names = {}
    for path, module in modules.items():
        name = repository_name(path)
        if names.setdefault(name, path) != path:
            fail("the modules %s and %s would both be the repository %s" % (names[name], path, name))
        go_module(name = name, module = path, source = module["source"], version = module["version"], sums = module["sums"])
    _module_index(name = INDEX, modules = modules.keys())

def _module_list_impl(ctx):
    modules = required_modules(ctx, ctx.attr)
    ctx.file("BUILD.bazel", "")
    ctx.file("repositories.bzl", _MACRO.format(this_file = quoted_label(Label("//rules/private:modules.bzl")), modules = repr(modules)))

module_list = repository_rule(
    implementation = _module_list_impl,
    attrs = MODULE_FILE_ATTRIBUTES,
    doc = "Writes `repositories.bzl`, whose `go_repositories()` declares a repository for each required module.",
)
