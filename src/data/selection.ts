/** The columns of a table, or the fields of an object, that follow a file's name: `#x,y`. */
import { DataError } from "./datum.ts";
import { unescapeFormulas } from "./formulas.ts";
import { quote } from "./text.ts";

const MOST_NAMES_SHOWN = 8;

export class Selection {
  /** `parameters` are those that the file must fill, if it fills several. */
  constructor(
    private readonly text: string | undefined,
    private readonly parameters: readonly string[] = [],
  ) {}

  get isGiven(): boolean {
    return this.text !== undefined;
  }

  /** For objects: the fields to take at each depth. */
  stepsFor(names: readonly string[]): readonly (readonly string[])[] {
    if (this.text === undefined) return this.byParameters(names);
    return this.text.split("#").map((step) => step.split(",").map((name) => name.trim()));
  }

  /** For columns, whose names may have a # or commas in them. */
  namesAmong(names: readonly string[]): readonly string[] | undefined {
    if (this.text === undefined) return this.byParameters(names).at(0);
    const [pieces, chosen] = [this.text.split(","), [] as string[]];
    while (pieces.length > 0) {
      const last = pieces.findLastIndex(
        (_, k) =>
          positionsOf(
            pieces
              .slice(0, k + 1)
              .join()
              .trim(),
            names,
          ).length > 0,
      );
      chosen.push(
        pieces
          .splice(0, Math.max(last, 0) + 1)
          .join()
          .trim(),
      );
    }
    return chosen;
  }

  /** The positions of the chosen columns. */
  columnsAmong(names: readonly string[]): number[] | undefined {
    return this.namesAmong(names)?.map((name) => {
      const found = positionsOf(name, names);
      if (found.length > 1) throw new DataError(`${found.length} columns are named ${quote(name)}`);
      if (found.length === 1) return found[0];
      if (/^[1-9]\d{0,6}$/.test(name)) return Number(name) - 1;
      const known = names.length > 0 ? `the header has ${listed(names)}` : "no header was found";
      const hint = name.includes("#")
        ? "; a table takes one #, with commas between the columns"
        : "";
      throw new DataError(`there is no column ${quote(name)}; ${known}${hint}`);
    });
  }

  /** If nothing was chosen, and the data has a name for each parameter, the names decide. */
  private byParameters(names: readonly string[]): string[][] {
    const found = this.parameters.flatMap((parameter) =>
      names.filter((name) => name.toLowerCase() === parameter).slice(0, 1),
    );
    return found.length > 0 && found.length === this.parameters.length ? [found] : [];
  }
}

export function listed(names: readonly string[]): string {
  const shown = names.slice(0, MOST_NAMES_SHOWN).map(quote).join(", ");
  return names.length > MOST_NAMES_SHOWN ? `${shown}, ...` : shown;
}

/** An exact match comes before one that ignores case and the kind of space. */
export function positionsOf(name: string, names: readonly string[]): number[] {
  const loose = (text: string): string =>
    unescapeFormulas(text)
      .normalize("NFKC")
      .toLowerCase()
      .replace(/^[#%]\s*/, "");
  const where = (test: (one: string) => boolean): number[] =>
    names.flatMap((one, k) => (test(one) ? [k] : []));
  const exact = where((one) => one === name);
  return exact.length > 0 ? exact : where((one) => loose(one) === loose(name));
}
