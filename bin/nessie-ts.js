#!/usr/bin/env node
import { existsSync } from "node:fs";

const bundle = new URL("../dist/cli.js", import.meta.url);
// An install that skipped its scripts has not built the bundle yet.
if (!existsSync(bundle)) await import("../scripts/build.js");
const { main } = await import(bundle.href);
// Dawn keeps the event loop alive, so the process has to be ended.
process.exit(await main(process.argv.slice(2)));
