/** Finds the lines of the edited file that something came from. */
import type { Inspection } from "../../inspect/inspection.ts";
import type { Place, Stage } from "../../inspect/types.ts";

interface Kernel {
  readonly place?: Place;
  readonly lines: number[];
}

export class Origins {
  private readonly kernels = new Map<Stage, Map<string, Kernel>>();
  private readonly fusedAt = new Map<number, number[]>();

  constructor(
    private readonly file: string,
    private readonly inspection: Inspection,
  ) {}

  of(...places: readonly (Place | undefined)[]): number[] {
    return [...new Set(places.flatMap((place) => (place?.file === this.file ? place.line : [])))];
  }

  /** The lines of everything in the kernel. */
  ofKernel(stage: "lambda-cu" | "fused", name = ""): number[] | undefined {
    return this.kernelsOf(stage).get(name)?.lines;
  }

  inStage(stage: Stage, place: Place | undefined): number[] {
    if (place?.file !== this.file) return [];
    if (stage === "imp") return this.fusedInto(place);
    // These two know only which statement a line belongs to.
    const count = stage === "ast" || stage === "types" ? place.endLine - place.line + 1 : 1;
    return Array.from({ length: count }, (_, k) => place.line + k);
  }

  /** After λcu a kernel has only one place, so the other lines that it holds are looked up there. */
  private fusedInto({ start, line }: Place): number[] {
    const known = this.fusedAt.get(start);
    if (known) return known;
    const kernels = [...this.kernelsOf("fused").values()].filter(
      ({ place }) => place?.file === this.file && place.start === start,
    );
    const lines = [...new Set([line, ...kernels.flatMap((kernel) => kernel.lines)])];
    this.fusedAt.set(start, lines);
    return lines;
  }

  private kernelsOf(stage: Stage): Map<string, Kernel> {
    const known = this.kernels.get(stage);
    if (known) return known;
    const kernels = new Map<string, Kernel>();
    for (const { name, lines } of this.inspection.dump(stage)) {
      const places = lines.map(({ place }) => place);
      if (/^KF?\d+$/.test(name)) kernels.set(name, { place: places[0], lines: this.of(...places) });
    }
    this.kernels.set(stage, kernels);
    return kernels;
  }
}
