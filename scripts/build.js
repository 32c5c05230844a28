// Builds everything in dist/.
import { buildCli } from "./build-cli.js";
import { buildExplorer } from "./build-explorer.js";
import { buildLibrary } from "./build-library.js";

await Promise.all([buildCli(), buildLibrary(), buildExplorer()]);
