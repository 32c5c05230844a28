import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ask } from "../support/http.js";
import { nessie, scratch } from "../support/nessie.js";
import { explore } from "./explore.js";

function openedIn(page) {
  return JSON.parse(/<script id="opened"[^>]*>([^<]*)/.exec(page)[1]);
}

test("serves the page on 127.0.0.1, and nothing else, to nobody else", async () => {
  const cwd = scratch({ "main.nesl": "1;", "other.nesl": "2;" });
  const { url, stop } = await explore(["main.nesl"], { cwd });
  const { hostname, port } = new URL(url);
  expect(hostname).toBe("127.0.0.1");
  const page = await ask(url);
  expect(page.headers).toMatchObject({ "cross-origin-resource-policy": "same-origin" });
  expect(openedIn(page.body)).toEqual({ name: "main.nesl", text: "1;", loads: {} });

  const paths = [
    "/main.nesl",
    "/other.nesl",
    "/../other.nesl",
    "/%2e%2e/package.json",
    "//",
    "/cli.js",
    "/%",
  ];
  for (const path of paths) expect((await ask(url, { path })).status, path).toBe(404);
  const statusFor = async (host) => (await ask(url, { method: "HEAD", headers: { host } })).status;
  for (const host of [
    "example.test",
    `example.test:${port}`,
    "localhost.example.test",
    "127.0.0.1.example.test",
  ])
    expect(await statusFor(host), host).toBe(403);
  expect(await statusFor(`localhost:${port}`)).toBe(200);
  expect((await ask(url, { method: "POST" })).status).toBe(405);

  const second = await nessie(["explore", "--port", port]);
  expect(second).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`port ${port}: it is in use`),
  });
  expect(await stop()).toMatchObject({ code: 0, stderr: "" });
});

test("reads the file and its loads for each request, whatever their errors", async () => {
  const cwd = scratch({ "main.nesl": 'load "lib"; k + 1.0;', "lib.nesl": "k = 1;" });
  const { url } = await explore(["main.nesl"], { cwd });
  expect(openedIn((await ask(url)).body).loads).toEqual({ "lib.nesl": "k = 1;" });
  writeFileSync(join(cwd, "main.nesl"), Buffer.from("\ufeff(1;\r\n$& $'", "utf16le"));
  expect(openedIn((await ask(url)).body).text).toBe("(1;\n$& $'");
  rmSync(join(cwd, "main.nesl"));
  expect(await ask(url)).toMatchObject({
    status: 500,
    body: expect.stringContaining("cannot read main.nesl"),
  });
});

test("writes the page into a folder, or as the one file named", async () => {
  const cwd = scratch();
  expect((await nessie(["explore", "-", "-o", "a/b"], { cwd, input: "1;" })).code).toBe(0);
  expect(openedIn(readFileSync(join(cwd, "a/b/index.html"), "utf8")).text).toBe("1;");
  expect((await nessie(["explore", "-o", "page.html"], { cwd })).code).toBe(0);
  expect(openedIn(readFileSync(join(cwd, "page.html"), "utf8"))).toBe(null);
});

test.each([
  ["absent.nesl", "cannot read absent.nesl"],

  ["loader.nesl -o out", "large.nesl: the explorer takes at most a million characters"],
  ["own.html -o own.html", "is the program itself"],
  ["-o loader.nesl", "cannot make the folder loader.nesl"],
])("refuses explore %s", async (args, message) => {
  const files = { "large.nesl": " ".repeat(1e6), "loader.nesl": 'load "large";', "own.html": "1;" };
  const cwd = scratch(files);
  const ending = await nessie(["explore", ...args.split(" ")], { cwd });
  expect(ending).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  const left = readdirSync(cwd).map((name) => [name, readFileSync(join(cwd, name), "utf8")]);
  expect(Object.fromEntries(left)).toEqual(files);
});
