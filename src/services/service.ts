/**
 * What an editor can ask about NESL files. The language server and the explorer both ask here.
 *
 *   const service = new Service(files);
 *   service.hover({ file: "a.nesl", offset: 9 });        // { code: "x : int", … }
 *
 * Nothing in this folder knows a protocol, needs Node or runs the user's program. The service is
 * never told of changes: it keeps a check for as long as the files that it read have the same text.
 */
import { Formatter } from "../format/format.ts";
import type { Edit } from "../source/edits.ts";
import { outline } from "../frontend/describe.ts";
import { errorsOf } from "../source/diagnostic.ts";
import type { SourceFile } from "../source/span.ts";
import { Analysis, type Sources } from "./analysis.ts";
import { completionsAt, describeAt } from "./completion.ts";
import { typeOfGlobal } from "./descriptions.ts";
import { hoverAt } from "./hover.ts";
import type { Occurrence } from "./names.ts";
import { keyOf, placeOf, touches } from "./places.ts";
import { problemsOf } from "./problems.ts";
import { checkRename, occurrencesOf, Refusal } from "./references.ts";
import type {
  Completion,
  Cursor,
  Description,
  Files,
  Hover,
  OutlineEntry,
  Place,
  Problem,
} from "./types.ts";

/** More than the files that people keep open. */
const MOST_ANALYSES = 64;

export class Service {
  /** The least recently used first. */
  private readonly analyses = new Map<string, Analysis>();
  private readonly read: Files["read"] = (path) => this.files.read(path);
  private formatter?: Formatter;

  constructor(private readonly files: Files) {}

  problems(file: string): Problem[] {
    return problemsOf(this.analysis(file));
  }

  hover(cursor: Cursor): Hover | undefined {
    return hoverAt(cursor, this.analysis(cursor.file));
  }

  /** What to `explain`, if the file compiles. It is the same object until the text changes. */
  explicable(file: string): Sources | undefined {
    const { diagnosis, sources } = this.analysis(file);
    return diagnosis.program && sources.file.text.includes("{") ? sources : undefined;
  }

  complete(cursor: Cursor): Completion[] {
    return completionsAt(cursor, this.analysis(cursor.file));
  }

  describe(cursor: Cursor, completion: string): Description | undefined {
    return describeAt(cursor, completion, this.analysis(cursor.file));
  }

  /** Of a name, or else the file that a `load` reads. A declaration leads on to the function. */
  definition(cursor: Cursor): Place[] {
    const analysis = this.analysis(cursor.file);
    const name = analysis.nameAt(cursor);
    if (!name) {
      const loaded = analysis.loads().find(({ load }) => touches(placeOf(load.span), cursor));
      return loaded ? [{ file: loaded.file, start: 0, end: 0 }] : [];
    }
    const target = name.target ?? name;
    const all = name.entity?.definitions ?? [];
    const later = all.slice(all.indexOf(target));
    const found = later.find(({ statement }) => statement.kind !== "declaration") ?? later.at(0);
    return found ? [found.place] : [];
  }

  references(cursor: Cursor, { withDefinitions }: { withDefinitions: boolean }): Place[] {
    const name = this.analysis(cursor.file).nameAt(cursor);
    const all = name ? occurrencesOf(name, this.programsWith(name, cursor.file)) : [];
    return all.filter(({ defines }) => withDefinitions || !defines).map(({ place }) => place);
  }

  /** The name at the cursor. Throws a `Refusal` unless the program defines it. */
  renamable(cursor: Cursor): Place {
    return this.ownName(cursor).place;
  }

  /** Where to write the new name. Throws a `Refusal` if that would change the meaning. */
  rename(cursor: Cursor, newName: string): Place[] {
    const name = this.ownName(cursor);
    const programs = this.programsWith(name, cursor.file);
    const places = occurrencesOf(name, programs).map(({ place }) => place);
    checkRename(places, newName, programs);
    return places;
  }

  outline(file: string): OutlineEntry[] {
    return this.globalsOf(file).filter(({ place }) => place.file === file);
  }

  /** The globals of the files and of those that they load, whose names contain `part`. */
  search(files: readonly string[], part: string): OutlineEntry[] {
    const all = files
      .flatMap((file) => this.globalsOf(file))
      .filter(({ name }) => name.includes(part.toLowerCase()));
    return [...new Map(all.map((entry) => [keyOf(entry.place), entry])).values()];
  }

  /** Gives nothing if the file has a syntax error. */
  format(file: string): Edit[] | undefined {
    const { errors } = this.analysis(file).diagnosis;
    if (errors.some(({ kind, span }) => kind === "syntax" && span.file.name === file))
      return undefined;
    try {
      return (this.formatter ??= new Formatter()).edits(this.source(file));
    } catch (error) {
      if (errorsOf(error).length === 0) throw error;
      return undefined;
    }
  }

  private globalsOf(file: string): OutlineEntry[] {
    const analysis = this.analysis(file);
    return analysis.names.flatMap(({ name, defines, entity, place, statement }) => {
      const checked = analysis.checked(statement);
      if (!defines || name === "" || entity?.scope || !checked) return [];
      const { start, end } = outline(checked).span;
      const whole = { ...place, start, end: Math.max(end, place.end) };
      return { name, kind: defines, type: typeOfGlobal(name, checked), place, whole };
    });
  }

  private ownName(cursor: Cursor): Occurrence {
    const name = this.analysis(cursor.file).nameAt(cursor);
    if (!name?.entity) throw new Refusal("Only a name that the program defines can be renamed.");
    return name;
  }

  /** The file's program, and every other that loads the file where the name is defined. */
  private programsWith({ entity, target }: Occurrence, file: string): Analysis[] {
    const definition = target ?? entity?.definitions.at(0);
    const isPrivate = !definition || (entity?.scope && !isKeyword(definition));
    const homes = isPrivate ? [] : (entity?.definitions ?? []).map(({ place }) => place.file);
    const candidates = isPrivate
      ? []
      : this.files
          .list()
          .filter((name) => name !== file && /\bload\b/i.test(this.source(name).text));
    const others = candidates
      .map((name) => this.analysis(name))
      .filter((one) => homes.some((home) => one.hasRead(home)));
    return [this.analysis(file), ...others];
  }

  private source(name: string): SourceFile {
    return { name, text: this.files.read(name)?.text ?? "" };
  }

  private analysis(name: string): Analysis {
    const { analyses, read } = this;
    const [file, known] = [this.source(name), analyses.get(name)];
    const analysis = known?.isCurrent(file, read) ? known : new Analysis(file, read);
    analyses.delete(name);
    analyses.set(name, analysis);
    if (analyses.size > MOST_ANALYSES) analyses.delete([...analyses.keys()][0]);
    return analysis;
  }
}

/** A parameter with a default, which callers name. */
function isKeyword({ statement, place }: Occurrence): boolean {
  return (
    statement.kind === "function" &&
    statement.defaults.some(({ span }) => span.start === place.start)
  );
}
