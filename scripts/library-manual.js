// Writes docs/library.md from the headers, doc strings and inferred types of stdlib/.
import { build } from "esbuild";
import { readFile, writeFile } from "node:fs/promises";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { format } from "prettier";

const root = fileURLToPath(new URL("..", import.meta.url));

export const MANUAL_PATH = resolve(root, "docs/library.md");

const INTRODUCTION = `# The library

Every name that a program can use without defining it. Operators are in [language.md](language.md).
This page is generated from \`stdlib/\` by \`node scripts/library-manual.js\`.

A type variable stands for any type unless its class is given. "Fails" means a run-time error,
reported at the program's call. Everything can be passed as a function value and called at any depth
of apply-to-each, except that *serial* functions cannot run in a parallel one.

CMU NESL's streams, files, processes, timers and windows are not yet supported. A function may
mention their names, but a statement that can reach one is refused.`;

const embedText = {
  name: "embed-text",
  setup(builder) {
    builder.onResolve({ filter: /\?raw$/ }, ({ path, resolveDir }) => ({
      path: resolve(resolveDir, path.replace(/\?raw$/, "")),
    }));
    builder.onLoad({ filter: /\.nesl$/ }, async ({ path }) => ({
      contents: await readFile(path),
      loader: "text",
    }));
  },
};

async function loadFrontEnd() {
  const modules = ["library/library", "library/sources", "syntax/parser", "types/print"];
  const contents = modules.map((name) => `export * from "./src/frontend/${name}.ts";`).join("\n");
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: root },
    plugins: [embedText],
    bundle: true,
    write: false,
    format: "esm",
  });
  const code = Buffer.from(outputFiles[0].contents).toString("base64");
  return import(`data:text/javascript;base64,${code}`);
}

const oneLine = (text) => text.replace(/\s+/g, " ").trim();

function patternText(pattern) {
  return pattern.kind === "tuple" ? `(${pattern.items.map(patternText).join(", ")})` : pattern.name;
}

export async function libraryManual() {
  const { Library, LIBRARY_SOURCES, Parser, TypePrinter } = await loadFrontEnd();
  const parser = new Parser();
  const library = new Library(parser);

  const typeOf = (name) => {
    const { type } = library.builtin(name).definition;
    const printer = new TypePrinter([type]);
    const classes = printer.constraints({ trivial: false });
    return [printer.bare(type), ...classes].map((text) => `\`${text}\``).join(", ");
  };

  const section = (file) => {
    const [, title, summary] = /^% ([^.:]+)[.:]([^%]*)%/.exec(file.text);
    const statements = parser.parse(file);
    const isPublic = (name) => !name.startsWith("__");
    const constants = statements
      .filter(({ kind, pattern }) => kind === "binding" && isPublic(pattern.name))
      .map(({ pattern: { name } }) => `\`${name}\` (${typeOf(name)})`);
    const rows = statements
      .filter(({ kind, name }) => kind === "function" && isPublic(name))
      .map(({ name, parameters, doc }) => {
        if (!doc) throw new Error(`${name} has no doc string`);
        const call = `${name.includes("-") ? "!" : ""}${name}(${parameters.map(patternText).join(", ")})`;
        return `| \`${call}\` | ${typeOf(name)} | ${oneLine(doc)} |`;
      });
    return [
      `## ${title}`,
      oneLine(summary).replace(/^./, (letter) => letter.toUpperCase()),
      constants.length > 0 ? `Constants: ${constants.join(", ")}.` : "",
      ["| Function | Type | Meaning |", "|---|---|---|", ...rows].join("\n"),
    ];
  };

  const text = [INTRODUCTION, ...LIBRARY_SOURCES.flatMap(section)].join("\n\n");
  return format(text, { parser: "markdown" });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  await writeFile(MANUAL_PATH, await libraryManual());
}
