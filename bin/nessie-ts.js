#!/usr/bin/env node
import { existsSync } from "node:fs";

const bundle = new URL("../dist/cli.js", import.meta.url);
// An install that skipped its scripts has not built the bundle yet.
if (!existsSync(bundle)) await import("../scripts/build.js");
await import(bundle.href);
