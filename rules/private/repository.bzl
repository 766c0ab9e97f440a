"""What the repository rules share, and the spelling of names."""

SET_UP_AGAIN = "run `bazel fetch --force --configure` (before Bazel 7.1, `bazel sync --configure`)"

def run(ctx, purpose, arguments, **kwargs):
    """Gives a command's standard output, or fails with its messages."""
    result = ctx.execute(arguments, timeout = 3600, **kwargs)
    if result.return_code != 0:
        fail("could not %s:\n%s" % (purpose, result.stderr))
    return result.stdout

def quoted_label(label):
    """A label as Starlark, for any repository. Before Bazel 6, one of the main repository prints without its `@`."""
    text = str(label)
    return repr(text if text.startswith("@") else "@" + text)

def as_written(label):
    """From Bazel 6 on, a label of the main repository prints with `@` in front."""
    return str(label) if label.workspace_root else str(label).lstrip("@")

def shell_word(text):
    return "'%s'" % str(text).replace("'", "'\\''")

def repository_name(module):
    """As Gazelle names them: `github.com/a/b-c` is `com_github_a_b_c`."""
    host, slash, rest = module.lower().partition("/")
    joined = ".".join(reversed(host.split("."))) + slash + rest
    words = "".join([letter if letter.isalnum() or letter == "_" else " " for letter in joined.elems()]).split(" ")
    return "_".join([word for word in words if word])

def run_go(ctx, purpose, folder, arguments, **variables):
    """Runs the toolchain's go command, and gives its standard output."""
    go_root = json.decode(ctx.read(Label("@simmer_sdk//:std/sdk.json")))["goRoot"]
    environment = dict({"GO111MODULE": "on", "GOFLAGS": "-mod=readonly", "GOROOT": go_root, "GOTOOLCHAIN": "local", "GOWORK": "off"}, **variables)
    return run(ctx, purpose, [go_root + "/bin/go", "-C", folder] + arguments, environment = environment)

def decode_stream(text):
    """The objects that `go list -json` prints. Only the brace that closes one stands at the start of a line."""
    return json.decode("[%s]" % text.replace("\n}\n{", "\n},{"))

def host_processor(ctx):
    """As GOARCH names it. Bazel 4 does not say."""
    return "arm64" if getattr(ctx.os, "arch", "") == "aarch64" else "amd64"
