// Builds everything in dist/.
import { buildCli } from "./build-cli.js";
import { buildEditors } from "./build-editors.js";
import { buildExplorer } from "./build-explorer.js";
import { buildLibrary } from "./build-library.js";

await Promise.all([buildCli(), buildLibrary(), buildExplorer(), buildEditors()]);
