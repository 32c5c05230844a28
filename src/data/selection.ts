/** The columns of a table, or the fields of an object, that follow a file's name: `#x,y`. */

export class Selection {
  private readonly steps: readonly (readonly string[])[];

  /** `parameters` are those that the file must fill, if it fills several. */
  constructor(
    text: string | undefined,
    private readonly parameters: readonly string[] = [],
  ) {
    this.steps = text?.split("#").map((step) => step.split(",").map((name) => name.trim())) ?? [];
  }

  get isGiven(): boolean {
    return this.steps.length > 0;
  }

  /** If nothing was chosen, and the data has a name for each parameter, the names decide. */
  stepsFor(names: readonly string[]): readonly (readonly string[])[] {
    if (this.isGiven || this.parameters.length === 0) return this.steps;
    const found = this.parameters.flatMap((parameter) =>
      names.filter((name) => name.toLowerCase() === parameter).slice(0, 1),
    );
    return found.length === this.parameters.length ? [found] : [];
  }
}
