import { expect, test } from "vitest";
import { platform } from "../../src/api/browser-platform.ts";
import { openProgram } from "../../src/api/program.ts";

const compile = (source) => openProgram(source, { file: "a.nesl" }, platform);

test("a refusal has the fields of its first error, and lists all errors and warnings", async () => {
  const error = await compile("n = 3000000000;\nlen([1]);\nn + 0.5;").catch((thrown) => thrown);
  expect(error).toMatchObject({
    name: "NeslError",
    kind: "name",
    file: "a.nesl",
    line: 2,
    column: 1,
  });
  expect(error.errors).toMatchObject([
    { kind: "name", reason: error.reason, related: [] },
    { kind: "type", line: 3, related: [{ line: 1, column: 5 }] },
  ]);
  expect(error.message).toBe(error.errors.map(({ message }) => message).join("\n"));
  expect(error.warnings).toMatchObject([{ kind: "warning", line: 1 }]);
});

test("a program lists its warnings", async () => {
  const program = await compile('function greeting(x) = "hi\\n";');
  expect(program.warnings).toMatchObject([
    { reason: expect.stringContaining("newline"), column: 24 },
  ]);
  await program.dispose();
});
