// An editor, as far as the server can tell: it starts `nessie-ts lsp --stdio` and talks to it over pipes.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath, pathToFileURL } from "node:url";
import { createProtocolConnection } from "vscode-languageserver/node";

const COMMAND = [
  fileURLToPath(new URL("../../bin/nessie-ts.js", import.meta.url)),
  "lsp",
  "--stdio",
];

export class Client {
  #versions = new Map();
  #published = new Map();
  #wake = () => undefined;

  /** `root` is the project's folder. */
  static async start(root, args = COMMAND) {
    const client = new Client();
    client.root = pathToFileURL(root).href;
    client.server = spawn(process.execPath, args, { stdio: ["pipe", "pipe", "inherit"] });
    client.connection = createProtocolConnection(client.server.stdout, client.server.stdin);
    client.connection.onNotification("textDocument/publishDiagnostics", (params) => {
      client.#published.set(params.uri, params);
      client.#wake();
    });
    client.connection.onClose(() => client.connection.dispose());
    client.connection.listen();
    await client.request("initialize", {
      processId: process.pid,
      rootUri: client.root,
      capabilities: {},
    });
    await client.connection.sendNotification("initialized", {});
    return client;
  }

  request(method, params) {
    return this.connection.sendRequest(method, params);
  }

  uri(name) {
    return name.includes(":") ? name : `${this.root}/${name}`;
  }

  /** Opens the file, or replaces its text or the `range` of it. */
  write(name, text, range) {
    const version = (this.#versions.get(name) ?? 0) + 1;
    this.#versions.set(name, version);
    this.#published.clear();
    const textDocument = { uri: this.uri(name), version };
    return version === 1
      ? this.#notify("didOpen", { textDocument: { ...textDocument, languageId: "nesl", text } })
      : this.#notify("didChange", { textDocument, contentChanges: [{ text, range }] });
  }

  close(name) {
    this.#versions.delete(name);
    return this.#notify("didClose", { textDocument: { uri: this.uri(name) } });
  }

  /** Waits for those of the file's latest version. */
  async diagnostics(name) {
    const latest = () => this.#published.get(this.uri(name));
    while (!latest() || latest().version !== this.#versions.get(name))
      await new Promise((resolve) => (this.#wake = resolve));
    return latest().diagnostics;
  }

  ask(method, name, params) {
    return this.request(`textDocument/${method}`, {
      textDocument: { uri: this.uri(name) },
      ...params,
    });
  }

  /** Gives the exit code. */
  async stop() {
    await this.connection.sendRequest("shutdown");
    await this.connection.sendNotification("exit");
    return (await once(this.server, "exit"))[0];
  }

  #notify(method, params) {
    return this.connection.sendNotification(`textDocument/${method}`, params);
  }
}
