/** The language server: it puts each request of the protocol to the services, and converts the answer. */
import { setTimeout as after } from "node:timers/promises";
import * as lsp from "vscode-languageserver";
import { version } from "../../package.json";
import { Refusal } from "../services/references.ts";
import { Service } from "../services/service.ts";
import {
  MACHINES,
  NOT_COMPILED,
  type Description,
  type Hover,
  type Place,
} from "../services/types.ts";
import type { Explainer } from "./explainer.ts";
import { nameOf, Workspace } from "./workspace.ts";

/** Changes that have queued up behind one check share the next. */
const CHECK_PAUSE_MS = 10;
/** Longer than the gap between two keys. */
const EXPLAIN_PAUSE_MS = 400;
/** How long a hover may take if it waits for the compiler, so that it answers within 200 ms. */
const HOVER_PATIENCE_MS = 120;

const CAPABILITIES: lsp.ServerCapabilities = {
  positionEncoding: "utf-16",
  textDocumentSync: { openClose: true, change: lsp.TextDocumentSyncKind.Incremental, save: true },
  hoverProvider: true,
  completionProvider: { resolveProvider: true },
  definitionProvider: true,
  referencesProvider: true,
  renameProvider: { prepareProvider: true },
  documentSymbolProvider: true,
  workspaceSymbolProvider: true,
  documentFormattingProvider: true,
};

const { Function, Variable, Struct, Keyword } = lsp.CompletionItemKind;
const ITEM_KINDS = { function: Function, variable: Variable, datatype: Struct, keyword: Keyword };
const SYMBOL_KINDS = {
  function: lsp.SymbolKind.Function,
  variable: lsp.SymbolKind.Variable,
  datatype: lsp.SymbolKind.Struct,
};

export class Server {
  private readonly workspace = new Workspace();
  private readonly service = new Service(this.workspace);
  private timers: NodeJS.Timeout[] = [];

  constructor(
    private readonly connection: lsp.Connection,
    private readonly explainer: Explainer,
  ) {}

  listen(): void {
    const { connection, workspace } = this;
    connection.onInitialize(({ workspaceFolders, rootUri }) => {
      const uris = workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : []);
      workspace.roots = uris.map(nameOf);
      return { capabilities: CAPABILITIES, serverInfo: { name: "nessie-ts", version } };
    });
    this.followChanges();
    this.answerQuestions();
    this.makeEdits();
    workspace.documents.listen(connection);
    connection.listen();
  }

  private followChanges(): void {
    const { connection, workspace } = this;
    const changed = (uri?: string): void => {
      this.timers.forEach(clearTimeout);
      this.timers = [
        setTimeout(() => this.publishProblems(), CHECK_PAUSE_MS),
        setTimeout(() => uri && this.prepareFates(uri), EXPLAIN_PAUSE_MS),
      ];
    };
    connection.onDidChangeWatchedFiles(() => changed());
    workspace.documents.onDidChangeContent(({ document }) => changed(document.uri));
    workspace.documents.onDidSave(({ document }) => changed(document.uri));
    workspace.documents.onDidClose(({ document: { uri } }) => {
      void connection.sendDiagnostics({ uri, diagnostics: [] });
      changed();
    });
  }

  /** For every open file, since any of them may load the one that changed. */
  private publishProblems(): void {
    const locate = this.workspace.locator();
    for (const { uri, version } of this.workspace.documents.all()) {
      const diagnostics = this.service
        .problems(nameOf(uri))
        .map(({ severity, message, place, related }) => ({
          severity:
            severity === "error" ? lsp.DiagnosticSeverity.Error : lsp.DiagnosticSeverity.Warning,
          source: "nessie-ts",
          message,
          range: locate(place).range,
          relatedInformation: related.map((note) => ({
            message: note.message,
            location: locate(note.place),
          })),
        }));
      void this.connection.sendDiagnostics({ uri, version, diagnostics });
    }
  }

  private prepareFates(uri: string): void {
    const sources = this.service.explicable(nameOf(uri));
    if (sources) void this.explainer.explain(sources);
  }

  private answerQuestions(): void {
    const { connection, workspace, service } = this;
    connection.onHover(async (at) => {
      const patience = after(
        HOVER_PATIENCE_MS,
        "It is being compiled; hover again to see what it becomes.",
      );
      const hover = service.hover(workspace.cursorAt(at));
      if (!hover) return null;
      const { range } = workspace.locator()(hover.place);
      const doc = hover.isApplyToEach ? await this.fatesOf(hover, patience) : hover.doc;
      return { contents: markdown({ ...hover, doc }), range };
    });
    connection.onCompletion((at) => {
      const cursor = workspace.cursorAt(at);
      return service
        .complete(cursor)
        .map(({ label, kind }) => ({ label, kind: ITEM_KINDS[kind], data: cursor }));
    });
    connection.onCompletionResolve((item) => {
      const description = item.data && service.describe(item.data, item.label);
      if (!description) return item;
      return {
        ...item,
        detail: description.code,
        documentation: { kind: "markdown", value: description.doc },
      };
    });
    connection.onDefinition((at) =>
      service.definition(workspace.cursorAt(at)).map(workspace.locator()),
    );
    connection.onReferences((at) =>
      service
        .references(workspace.cursorAt(at), { withDefinitions: at.context.includeDeclaration })
        .map(workspace.locator()),
    );
    connection.onDocumentSymbol(({ textDocument }) => {
      const locate = workspace.locator();
      return service
        .outline(nameOf(textDocument.uri))
        .map(({ name, kind, type, place, whole }) => ({
          name,
          kind: SYMBOL_KINDS[kind],
          detail: type,
          range: locate(whole).range,
          selectionRange: locate(place).range,
        }));
    });
    connection.onWorkspaceSymbol(({ query }) => {
      const locate = workspace.locator();
      return service
        .search(workspace.documents.keys().map(nameOf), query)
        .map(({ name, kind, place }) => ({
          name,
          kind: SYMBOL_KINDS[kind],
          location: locate(place),
        }));
    });
  }

  private async fatesOf({ place }: Hover, patience: Promise<string>): Promise<string> {
    const sources = this.service.explicable(place.file);
    if (!sources) return NOT_COMPILED;
    const sections = this.explainer.explain(sources).map(async (result, k) => {
      const fates = await Promise.race([result, patience]);
      const sentences = typeof fates === "string" ? [fates] : (fates.get(place.start) ?? []);
      return `**${MACHINES[k]}**\n\n${sentences.map((one) => `- ${one}`).join("\n")}`;
    });
    return (await Promise.all(sections)).join("\n\n");
  }

  private makeEdits(): void {
    const { connection, workspace, service } = this;
    const rangeOf = (place: Place): lsp.Range => workspace.locator()(place).range;
    connection.onPrepareRename((at) =>
      refusing(() => rangeOf(service.renamable(workspace.cursorAt(at)))),
    );
    connection.onRenameRequest((at) =>
      refusing(() => {
        const changes: Record<string, lsp.TextEdit[]> = {};
        for (const { uri, range } of service
          .rename(workspace.cursorAt(at), at.newName)
          .map(workspace.locator()))
          (changes[uri] ??= []).push({ range, newText: at.newName });
        return { changes };
      }),
    );
    connection.onDocumentFormatting(({ textDocument: { uri } }) => {
      const [file, locate] = [nameOf(uri), workspace.locator()];
      const lineEnd = /\r\n?|\n/.exec(workspace.documents.get(uri)?.getText() ?? "")?.[0] ?? "\n";
      return service.format(file)?.map((edit) => ({
        range: locate({ ...edit, file }).range,
        newText: edit.text.replaceAll("\n", lineEnd),
      }));
    });
  }
}

function markdown({ code, doc }: Description): lsp.MarkupContent {
  return { kind: "markdown", value: `\`\`\`nesl\n${code}\n\`\`\`\n\n${doc}`.trimEnd() };
}

/** Editors show the message of a failed request. */
function refusing<Result>(work: () => Result): Result | lsp.ResponseError {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return new lsp.ResponseError(lsp.LSPErrorCodes.RequestFailed, error.message);
  }
}
