/**
 * The files that the server sees: the editor's text where a file is open, and the disk's elsewhere.
 * It also converts between the protocol's URIs and lines, and the services' names and offsets.
 */
import { readdirSync, type Dirent } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import {
  TextDocuments,
  type Location,
  type Range,
  type TextDocumentPositionParams,
} from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { readIfThere } from "../node/source-files.ts";
import type { Cursor, Files, Place } from "../services/types.ts";
import type { SourceFile } from "../source/span.ts";

/** A home folder may be opened as a project. This many take a few tens of milliseconds to list. */
const MOST_FOLDERS = 1000;

export class Workspace implements Files {
  readonly documents = new TextDocuments(TextDocument);
  /** The project's folders. The first is the working directory of `load`. */
  roots: readonly string[] = [];

  read(path: string): SourceFile | undefined {
    const name = this.opened(path) ? path : resolve(this.roots.at(0) ?? "", path);
    // The compiler takes one kind of line end and no byte-order mark. Lines and columns stay as they are.
    const text = this.opened(name)
      ?.getText()
      .replace(/\r\n?/g, "\n")
      .replace(/^\ufeff/, " ");
    try {
      return text === undefined ? readIfThere(name) : { name, text };
    } catch {
      return undefined;
    }
  }

  list(): string[] {
    const names = new Set(this.documents.keys().map(nameOf));
    const folders = [...this.roots];
    for (const folder of folders) {
      for (const entry of entriesOf(folder)) {
        if (entry.name.startsWith(".") || entry.name === "node_modules") continue;
        if (entry.name.endsWith(".nesl")) names.add(join(folder, entry.name));
        else if (entry.isDirectory() && folders.length < MOST_FOLDERS)
          folders.push(join(folder, entry.name));
      }
    }
    return [...names];
  }

  cursorAt({ textDocument, position }: TextDocumentPositionParams): Cursor {
    const file = nameOf(textDocument.uri);
    return { file, offset: this.linesOf(file).offsetAt(position) };
  }

  /** Gives a converter for one answer, which reads each file once. */
  locator(): (place: Place) => Location {
    const files = new Map<string, TextDocument>();
    return ({ file, start, end }) => {
      const lines = files.get(file) ?? this.linesOf(file);
      files.set(file, lines);
      const range: Range = { start: lines.positionAt(start), end: lines.positionAt(end) };
      return { uri: lines.uri, range };
    };
  }

  private linesOf(name: string): TextDocument {
    const uri = this.opened(name)?.uri ?? pathToFileURL(name).href;
    return TextDocument.create(uri, "nesl", 0, this.read(name)?.text ?? "");
  }

  private opened(name: string): TextDocument | undefined {
    return this.documents.all().find(({ uri }) => nameOf(uri) === name);
  }
}

/** The path of a file. Anything else, such as an unsaved buffer, goes by its URI. */
export function nameOf(uri: string): string {
  try {
    return fileURLToPath(uri);
  } catch {
    return uri;
  }
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
