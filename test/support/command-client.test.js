// One command must not change how the next ends, though they share a process.
import { expect, test } from "vitest";
import { invoke, outputOf, run } from "./nessie.js";

const expectWorking = async () =>
  expect(await run("1 + 1;", "--backend js")).toEqual({ code: 0, stdout: "2\n", stderr: "" });

test("unread input and the output of a failure are not passed on", async () => {
  expect((await invoke(["run", "absent.nesl"], { input: "7;" })).code).toBe(2);
  await expectWorking();
});

test("nor is the environment", async () => {
  const source = 'get_environment_variable("ONCE");';
  expect(await outputOf(source, "--backend js", { env: { ONCE: "set" } })).toBe('"set"\n');
  expect(await outputOf(source, "--backend js")).toBe('""\n');
});

test("commands may overlap", async () => {
  const outputs = await Promise.all(["1;", "2;"].map((text) => outputOf(text, "--backend js")));
  expect(outputs).toEqual(["1\n", "2\n"]);
});

test("an endless loop is stopped when its test ends", async ({ onTestFinished }) => {
  // These hooks run last to first, so this one runs after that which stops the command.
  onTestFinished(async () => expect((await ending).code).toBe("SIGTERM"));
  const ending = run("function spin(n) = if n < 0 then n else spin(n); spin(1);", "--backend js");
  await expectWorking();
});
