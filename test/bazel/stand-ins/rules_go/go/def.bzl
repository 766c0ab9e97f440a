"""A stand-in for rules_go, with those fields of its providers that Simmer reads or hands on. It compiles nothing."""

GoInfo = provider(doc = "A library's sources, with those of all that it embeds.")
GoArchive = provider(doc = "A compiled library, and its imports.")
GoArchiveData = provider(doc = "The same, without the imports.")
_TagsInfo = provider(doc = "The value of the flag.", fields = ["tags"])

_LISTS = ["cdeps", "clinkopts", "copts", "cppopts", "cxxopts", "gc_goopts"]

def _tags_flag_impl(ctx):
    return [_TagsInfo(tags = [tag for tag in ctx.build_setting_value.split(",") if tag])]

tags_flag = rule(_tags_flag_impl, build_setting = config.string(flag = True))

def _describe(ctx, generated = []):
    merged = [target[GoInfo] for target in ctx.attr.embed + ctx.attr.compilers]
    importpath = ctx.attr.importpath or (merged[0].importpath if merged else "")
    deps = [target[GoArchive] for target in ctx.attr.deps] + [dep for part in merged for dep in part.deps]
    return GoInfo(
        label = ctx.label,
        importpath = importpath,
        importmap = importpath,
        importpath_aliases = (),
        mode = struct(tags = ctx.attr._tags[_TagsInfo].tags, pure = False, race = False, msan = False),
        srcs = ctx.files.srcs + generated + [file for part in merged for file in part.srcs],
        embedsrcs = ctx.files.embedsrcs,
        cover = depset(),
        x_defs = {importpath + "." + name: value for name, value in ctx.attr.x_defs.items()},
        deps = deps,
        runfiles = ctx.runfiles(ctx.files.data).merge_all([dep.source.runfiles for dep in deps]),
        cgo = ctx.attr.cgo,
        **{name: getattr(ctx.attr, name) for name in _LISTS}
    )

def _providers(ctx, source):
    archive = ctx.actions.declare_file(ctx.label.name + ".a")
    ctx.actions.run_shell(outputs = [archive], command = "echo 'gc was asked for an archive' >&2; exit 1")
    data = GoArchiveData(label = ctx.label, name = ctx.label.name, srcs = tuple(source.srcs), file = archive)
    transitive = depset([data], transitive = [dep.transitive for dep in source.deps])
    return [source, GoArchive(source = source, data = data, direct = source.deps, transitive = transitive), OutputGroupInfo()]

def _go_source_impl(ctx):
    return [_describe(ctx)]

def _go_library_impl(ctx):
    return _providers(ctx, _describe(ctx))

def _go_proto_library_impl(ctx):
    generated = ctx.actions.declare_file(ctx.label.name + "_/message.pb.go")
    ctx.actions.write(generated, ctx.attr.text)
    return _providers(ctx, _describe(ctx, [generated]))

def _go_binary_impl(ctx):
    packages = _providers(ctx, _describe(ctx))[1].transitive.to_list()
    listing = ctx.actions.declare_file(ctx.label.name + ".txt")
    ctx.actions.write(listing, "".join(sorted(["%s %s\n" % (data.label.name, [file.basename for file in data.srcs]) for data in packages])))
    return [DefaultInfo(files = depset([listing]))]

_ATTRIBUTES = dict(
    {name: attr.string_list() for name in _LISTS},
    cdeps = attr.label_list(),
    cgo = attr.bool(),
    compilers = attr.label_list(providers = [GoInfo]),
    data = attr.label_list(allow_files = True),
    deps = attr.label_list(providers = [GoInfo, GoArchive]),
    embed = attr.label_list(providers = [GoInfo]),
    embedsrcs = attr.label_list(allow_files = True),
    importpath = attr.string(),
    srcs = attr.label_list(allow_files = True),
    x_defs = attr.string_dict(),
    _tags = attr.label(default = "//go:tags"),
)

go_source = rule(_go_source_impl, attrs = _ATTRIBUTES)
go_library = rule(_go_library_impl, attrs = _ATTRIBUTES)
go_proto_library = rule(_go_proto_library_impl, attrs = dict(_ATTRIBUTES, text = attr.string(doc = "The generated code.")))
go_binary = rule(_go_binary_impl, attrs = _ATTRIBUTES, doc = "Lists the packages that rules_go would compile, with their sources.")
