"""The names that Gazelle writes for a third-party package."""

load(":repository.bzl", "repository_name")

def _is_major_version(element):
    return element.startswith("v") and element[1:].isdigit()

def library_name(importpath):
    """The path's last element, or for a major version the one before it, unless that is the host."""
    elements = importpath.split("/")
    if len(elements) == 1:
        return importpath
    return elements[-2 if len(elements) > 2 and _is_major_version(elements[-1]) else -1].replace(".", "_")

def other_library_name(importpath):
    """The same without the exceptions for a host: `resty_dev` for `resty.dev/v3`. BUILD files may use it."""
    elements = importpath.split("/")
    return elements[-2 if len(elements) > 1 and _is_major_version(elements[-1]) else -1].replace(".", "_")

def labels_of(imports, modules):
    """Each import belongs to the module with the longest path that it starts with. Standard ones belong to none."""
    labels = []
    for path in imports:
        elements = path.split("/")
        for length in range(len(elements), 0, -1):
            module = "/".join(elements[:length])
            if module in modules:
                labels.append("@%s//%s:%s" % (repository_name(module), "/".join(elements[length:]), library_name(path)))
                break
    return labels
