/** The entry of `dist/server.cjs`, which serves on the standard streams once it is loaded. */
import { isMainThread } from "node:worker_threads";
import { createConnection } from "vscode-languageserver/node";
import { setNeslPath } from "../frontend/diagnose.ts";
import { neslPath } from "../node/source-files.ts";
import { Explainer, explainOnRequest } from "./explainer.ts";
import { Server } from "./server.ts";

setNeslPath(neslPath());
if (isMainThread)
  new Server(createConnection(process.stdin, process.stdout), new Explainer(__filename)).listen();
else explainOnRequest();
