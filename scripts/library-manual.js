// Writes docs/library.md from the headers, doc strings and inferred types of stdlib/.
import { build } from "esbuild";
import { readFile, writeFile } from "node:fs/promises";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { format } from "prettier";

const root = fileURLToPath(new URL("..", import.meta.url));

export const MANUAL_PATH = resolve(root, "docs/library.md");

const INTRODUCTION = `# The library

The names that a program can use without defining them. Operators are in [language.md](language.md).
This page is generated from \`stdlib/\` by \`node scripts/library-manual.js\`.

A type variable stands for any type unless its class is given. "Fails" means a run-time error,
reported at the program's call. Everything can be passed as a function value and called at any depth
of apply-to-each, except that *serial* functions cannot run in a parallel one.

CMU NESL's low-level X11 functions (\`xps_…\`, \`make_ps_window\`, any other \`w_…\` and the like) are not
supported. A program may mention them and still passes \`check\`; evaluating one is a run-time error.`;

/** Helpers that CMU's library happened to export. They stay for old programs, but nobody should look for them. */
const UNLISTED = [
  "len-put",
  "make_segdes",
  "nest",
  "next_char",
  "fast_insert_internal",
  "fast_create_table",
];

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
  const modules = ["library/library", "library/manual", "syntax/parser", "types/print"];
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

export async function libraryManual() {
  const { Library, libraryTopics, Parser, TypePrinter } = await loadFrontEnd();
  const parser = new Parser();
  const library = new Library(parser);

  const typeOf = (name) => {
    const { type } = library.builtin(name).definition;
    const printer = new TypePrinter([type]);
    const classes = printer.constraints({ trivial: false });
    return [printer.bare(type), ...classes].map((text) => `\`${text}\``).join(", ");
  };

  const row = ({ name, usage, doc }) => {
    if (!doc) throw new Error(`${name} has no doc string`);
    return `| \`${usage}\` | ${typeOf(name)} | ${doc} |`;
  };

  const section = ({ title, summary, entries }) => [
    `## ${title}`,
    summary,
    [
      "| Name | Type | Meaning |",
      "|---|---|---|",
      ...entries.filter(({ name }) => !UNLISTED.includes(name)).map(row),
    ].join("\n"),
  ];

  const text = [INTRODUCTION, ...libraryTopics(parser).flatMap(section)].join("\n\n");
  return format(text, { parser: "markdown" });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  await writeFile(MANUAL_PATH, await libraryManual());
}
