// The `-trimpath` flag of the SDK's tools, which decides how source files are named in objects and tracebacks.

/** Applies the first rewrite, `FOLDER=>REPLACEMENT` or just `FOLDER`, whose folder holds the file. */
function rewritten(name: string, rewrites: string): string | undefined {
  for (const rewrite of rewrites.split(";")) {
    const arrow = rewrite.lastIndexOf("=>");
    const folder = (arrow < 0 ? rewrite : rewrite.slice(0, arrow)).replace(/(?<=.)\/$/, "");
    const replacement = arrow < 0 ? "" : rewrite.slice(arrow + 2);
    if (folder === "" || !`${name}/`.startsWith(`${folder}/`)) continue;
    return replacement === "" ? name.slice(folder.length + 1) : replacement + name.slice(folder.length);
  }
  return undefined;
}

/** Unlike gc, this leaves a relative name relative, so that the action's folder never reaches its outputs. */
export function recordedName(name: string, absoluteName: string, rewrites: string): string {
  return rewritten(absoluteName, rewrites) ?? rewritten(name, rewrites) ?? name;
}
