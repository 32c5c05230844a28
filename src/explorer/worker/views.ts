/** What each pane shows. */
import { printC } from "../../backends/c/program.ts";
import { printCuda } from "../../backends/cuda/print.ts";
import type { ImpProgram } from "../../backends/imp/ir.ts";
import { printJs } from "../../backends/js/print.ts";
import { printShader } from "../../backends/wgsl/print.ts";
import { inspect, type Inspection } from "../../inspect/inspection.ts";
import type { DumpLine } from "../../inspect/types.ts";
import { inPass } from "../../source/internal-error.ts";
import type { Notes, View } from "../protocol.ts";
import type { Session } from "../session.ts";
import { check, optionsFor } from "./compile.ts";
import { layOut } from "./layout.ts";
import { Origins } from "./origins.ts";

const PRINTERS = { cuda: printCuda, wgsl: printShaders, c: printC, js: printJs };
const END_OF_RUNTIME = "/* The program. */";

export async function view({ program, settings }: Session): Promise<View> {
  const { pane } = settings;

  const inspection = await inspect(check({ program, settings }, pane), optionsFor(pane, settings));
  const origins = new Origins(program.name, inspection);
  switch (pane) {
    case "pdg": {
      const largestFirst = inspection.graphs().sort((a, b) => b.nodes.length - a.nodes.length);
      return { kind: "drawings", drawings: largestFirst.map((graph) => layOut(graph, origins)) };
    }
    case "explain":
      return explanations(inspection, origins);
    case "cuda":
    case "wgsl":
    case "c":
    case "js": {
      const code = inspection.code(inPass(`print ${pane}`, () => PRINTERS[pane](inspection.imp)));
      const runtimeLines = Math.max(
        0,
        code.findIndex(({ text }) => text === END_OF_RUNTIME),
      );
      return {
        kind: "listing",
        lines: code.map(({ text, place }) => ({ text, sources: origins.inStage("imp", place) })),
        runtimeLines,
      };
    }
    default: {
      const dump = inspection
        .dump(pane)
        .flatMap(({ lines }): DumpLine[] => [...lines, { text: "" }]);
      const lines = dump.map(({ text, place }) => ({
        text,
        sources: origins.inStage(pane, place),
      }));
      return { kind: "listing", lines };
    }
  }
}

function printShaders(imp: ImpProgram): string {
  const shaders = imp.functions.filter(({ role }) => role === "device");
  if (shaders.length === 0) return "// This program needs no shaders.";
  return shaders
    .map(
      (fn) => `// ${` ${fn.name} `.padStart(40, "─").padEnd(60, "─")}\n${printShader(imp, fn)}\n`,
    )
    .join("\n");
}

function explanations(inspection: Inspection, origins: Origins): Notes {
  const all = inspection.explanations();
  const each = all.flatMap((e) =>
    e.kind !== "unfused" ? { text: e.message, sources: origins.of(e.place) } : [],
  );
  const unfused = all.flatMap((e) =>
    e.kind === "unfused"
      ? {
          text: e.message,
          sources: origins.of(e.place, e.earlier),
        }
      : [],
  );
  const sections = [
    { title: "Apply-to-each", notes: each },
    { title: "Kernels left unfused", notes: unfused },
  ];
  return { kind: "notes", sections };
}
