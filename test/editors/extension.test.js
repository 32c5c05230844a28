import { unzipSync } from "fflate";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import { ROOT, scratch } from "../support/nessie.js";
import { Client } from "./client.js";

const files = unzipSync(readFileSync(join(ROOT, "dist/nesl.vsix")));
const json = (path) => JSON.parse(Buffer.from(files[join("extension", path)]));

test("the package holds what its manifest names", () => {
  const { main, version, contributes } = json("package.json");
  const named = [main, contributes.languages[0].configuration, contributes.grammars[0].path];
  expect(Object.keys(files)).toEqual(
    expect.arrayContaining(named.map((path) => join("extension", path))),
  );
  expect(Buffer.from(files["extension.vsixmanifest"]).toString()).toContain(`Version="${version}"`);
});

test("its server needs nothing else, even where fusion takes the solver", async () => {
  const folder = scratch();
  for (const [name, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes);
  }
  const client = await Client.start(folder, [join(folder, "extension/server.cjs")]);
  await client.write(
    "a.nesl",
    `ps = {(x, x + 1, x + 2, x + 3) : x in [0:rand(99)]};
function spread(ps) =
  let products = {a * b * c * d : (a, b, c, d) in ps};
      total = sum({a + b + c + d : (a, b, c, d) in ps})
  in {p / total : p in products};
spread(ps);`,
  );
  const hover = async () =>
    (await client.ask("hover", "a.nesl", { position: { line: 2, character: 17 } })).contents.value;
  await expect.poll(hover, { timeout: 120_000 }).not.toContain("being compiled");
  expect(await hover()).toContain("fused with");
  expect(await client.ask("formatting", "a.nesl")).toHaveLength(1);
  await client.stop();
});

test("the grammar colours tokens as the lexer cuts them", async () => {
  await oniguruma.loadWASM(
    readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")),
  );
  const registry = new textmate.Registry({
    onigLib: oniguruma,
    loadGrammar: async () => json("nesl.tmLanguage.json"),
  });
  const grammar = await registry.loadGrammar("source.nesl");
  let state = textmate.INITIAL;
  const coloured = [
    "FUNCTION g(iffy) = % if",
    'if % IF t then `% else "%\\"" ++ x1(2.e3, 7L)',
  ].flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens.flatMap(({ startIndex, endIndex, scopes: [, scope] }) =>
      scope ? `${line.slice(startIndex, endIndex)} ${scope.split(".")[0]}` : [],
    );
  });
  expect(coloured.join("|")).toBe(
    "FUNCTION storage|g entity|iffy variable|= keyword|% comment| if comment|if  comment|% comment|" +
      'IF keyword|t constant|then keyword|`% string|else keyword|" string|% string|\\" string|" string|' +
      "+ keyword|+ keyword|x1 entity|2.e3 constant|7L constant",
  );
});
