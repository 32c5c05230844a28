/** The extension for VS Code: it starts the language server that is packaged beside it. */
import { workspace, type ExtensionContext } from "vscode";
import { LanguageClient, TransportKind } from "vscode-languageclient/node";

export async function activate(context: ExtensionContext): Promise<void> {
  const fileEvents = workspace.createFileSystemWatcher("**/*.nesl");
  const client = new LanguageClient(
    "nesl",
    "NESL",
    { module: context.asAbsolutePath("server.cjs"), transport: TransportKind.stdio },
    { documentSelector: [{ language: "nesl" }], synchronize: { fileEvents } },
  );
  context.subscriptions.push(fileEvents, client);
  await client.start();
}
