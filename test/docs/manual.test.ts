import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import test from "ava";
import { layers } from "../../scripts/layers.ts";
import { projectRoot } from "../support/process.ts";

const pages = readdirSync(join(projectRoot, "docs"), { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".md"))
  .map((name) => join("docs", name))
  .concat("README.md");

function proseOf(page) {
  return readFileSync(join(projectRoot, page), "utf8").replace(/^ *```[\s\S]*?^ *```/gm, "");
}

/** As GitHub makes them from the headings. */
function anchorsOf(page) {
  return [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

function relativeLinksOf(page) {
  const text = proseOf(page).replace(/`[^`]*`/g, "");
  return [...text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].map(([link, path, anchor]) => ({
    place: `${page}: ${link}`,
    file: path === "" ? page : join(dirname(page), path),
    anchor,
  }));
}

const links = pages.flatMap(relativeLinksOf);

test("the architecture shows the order of folders that the import check enforces", (t) => {
  const section = proseOf("docs/architecture.md")
    .split(/^## /m)
    .find((text) => text.startsWith("The order of the folders"));
  const shown = [...section.matchAll(/^\| `([^`]+)` \|/gm)].map(([, folder]) => folder);
  t.deepEqual(shown, layers);
});

test("every relative link leads to a file, and to a heading in it", (t) => {
  const broken = links
    .filter(({ file, anchor }) => !existsSync(join(projectRoot, file)) || (anchor && !anchorsOf(file).includes(anchor)))
    .map(({ place }) => place);
  t.deepEqual(broken, []);
});

test("every page is linked from another", (t) => {
  const unlinked = pages.filter(
    (page) => !links.some(({ file, place }) => file === page && !place.startsWith(`${page}:`)),
  );
  t.deepEqual(unlinked, ["README.md"]);
});
