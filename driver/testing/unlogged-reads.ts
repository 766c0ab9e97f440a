// What a test could have learnt without the testing package logging it: a file's time or permissions from a file that
// it opened, or its own folder. The go command counts them all, and so loses its results in every fresh checkout.

import { readFileSync } from "node:fs";
import { optionally } from "../../host/user-error.ts";
import { closureOf, type PackageNode } from "../graph/graph.ts";
import type { Session } from "../session/session.ts";
import { PackageSources } from "../sources/package-sources.ts";

/** The linker drops these unless the program can call them, by reflection or otherwise. */
const timeMethods = ["os.(*fileStat).ModTime", "os.(*fileStat).Sys"];
/** Those methods, and the standard functions that call them. */
const showsTimes = /\b(ModTime|Sys|FileInfoHeader|FormatFileInfo|AddFS|ServeFile(FS)?|FileServer(FS)?)\b/;
const showsModes = /\.\s*Mode\b|\b(FileInfoHeader|FormatFileInfo|AddFS|CopyFS|Access|Faccessat|Fstat)\b/;
/** The testing package logs these only once the tests have begun. */
const showsFolder = /\bGetwd\b|\bfilepath\.Abs\b|"PWD"/;
const showsSourceNames = /\b(Caller|CallersFrames|FileLine|Stack)\(/;

interface Mentions {
  readonly times: boolean;
  readonly modes: boolean;
  readonly folder: boolean;
  readonly sourceNames: boolean;
}

const mentionsBySession = new WeakMap<Session, Map<PackageNode, Mentions>>();

function mentionsOf(session: Session, node: PackageNode): Mentions {
  const known = mentionsBySession.get(session) ?? new Map<PackageNode, Mentions>();
  mentionsBySession.set(session, known);
  let mentions = known.get(node);
  if (mentions === undefined) {
    const sources = new PackageSources(session, node);
    const names = [...node.listed.GoFiles, ...node.listed.CgoFiles];
    const texts = names.map((name) => optionally(() => sources.read(name).toString("latin1")));
    const anyHas = (pattern: RegExp, suffix = ""): boolean =>
      texts.some((text, index) => names[index].endsWith(suffix) && (text === undefined || pattern.test(text)));
    mentions = {
      times: anyHas(showsTimes),
      modes: anyHas(showsModes),
      folder: anyHas(showsFolder),
      sourceNames: anyHas(showsSourceNames, "_test.go"),
    };
    known.set(node, mentions);
  }
  return mentions;
}

/** Each answer is worked out only when it is needed. */
export class UnloggedReads {
  private hasTimeMethods: boolean | undefined;
  private readonly answers = new Map<keyof Mentions, boolean>();

  constructor(
    private readonly session: Session,
    private readonly main: PackageNode,
    private readonly program: string,
  ) {}

  /** `isAskedAbout` is for a file that was given to `os.Stat`, rather than opened or listed. */
  maySeeTime(isAskedAbout: boolean): boolean {
    if (this.hasTimeMethods === undefined) {
      const binary = optionally(() => readFileSync(this.program));
      this.hasTimeMethods = timeMethods.some((name) => binary?.includes(name) ?? true);
    }
    return this.hasTimeMethods && (isAskedAbout || this.mentions("times"));
  }

  maySeeMode(isAskedAbout: boolean): boolean {
    return isAskedAbout || this.mentions("modes");
  }

  /** A test that opens files by their full names is taken to ask for the name of its source only to find them. */
  maySeeFolder(folder: string, usesFullNames: boolean): boolean {
    const own = closureOf([this.main]).filter(({ listed }) => listed.Dir === folder);
    return own.some((node) => {
      const mentions = mentionsOf(this.session, node);
      return mentions.folder || (mentions.sourceNames && !usesFullNames && !this.session.settings.trimpath);
    });
  }

  private mentions(what: keyof Mentions): boolean {
    const answer =
      this.answers.get(what) ??
      closureOf([this.main]).some((node) => !node.listed.Standard && mentionsOf(this.session, node)[what]);
    this.answers.set(what, answer);
    return answer;
  }
}
