/**
 * Cuts lines of UTF-8 into cells. It makes no strings, which would cost more than all the rest of reading: a cell
 * is a range of bytes, without its quotes and the blanks around it.
 */
import { Form, scanNumeral } from "./plain-numerals.ts";
import { Byte, LONGEST_ROW } from "../bytes.ts";
import { DataError } from "../datum.ts";

const MOST_COLUMNS = 2 ** 21;
const UNFINISHED = -1;
/** A row that is longer is looked at again only when as much more has come. */
const LONG_ROW = 1 << 20;

/** Return "stop" to stop. */
export type RowVisitor = (row: Cells) => unknown;

/** Shows each row in turn, empty ones too. */
export class Cells {
  bytes: Buffer = Buffer.alloc(0);
  starts = new Int32Array(64);
  ends = new Int32Array(64);
  forms = new Int32Array(64);
  numbers = new Float64Array(64);
  /** It counts from 1. */
  row = 0;
  /** Without the empty cells at the end, unless they have quotes. */
  width = 0;
  paddedWidth = 0;
  /** Whether any cell has something in it. */
  isFilled = false;
  isFirstQuoted = false;
  private readonly delimiter: number;
  /** The cells of this row in which quotes are still doubled. */
  private readonly escaped: number[] = [];
  private pending: Buffer[] = [];
  private pendingBytes = 0;
  private isLast = false;

  constructor(
    /** A space stands for any run of blanks. */
    delimiter: string,
    /** Bad quotes are an error after this row. */
    private readonly checkedAfter = Infinity,
  ) {
    this.delimiter = delimiter.charCodeAt(0);
  }

  /** Takes whole lines, which it may overwrite. Says whether it has been stopped. */
  push(lines: Buffer, visit: RowVisitor): boolean {
    const { isLast } = this;
    const held = this.pending.at(0)?.length ?? 0;
    this.pending.push(lines);
    this.pendingBytes += lines.length;
    if (held > LONG_ROW && this.pendingBytes < 2 * held && !isLast) return false;
    const bytes = (this.bytes = held > 0 ? Buffer.concat(this.pending) : lines);
    const isFinal = isLast || held > LONGEST_ROW;
    let at = 0;
    for (
      let next;
      at < bytes.length && (next = this.scanRow(at, isFinal)) !== UNFINISHED;
      at = next
    ) {
      this.row++;
      while (this.escaped.length > 0) this.undouble(this.escaped.pop() ?? 0);
      if (visit(this) === "stop") return true;
    }
    this.pending = at < bytes.length ? [bytes.subarray(at)] : [];
    this.pendingBytes = bytes.length - at;
    return false;
  }

  forEach(chunks: Iterable<Buffer>, visit: RowVisitor): void {
    for (const lines of chunks) if (this.push(lines, visit)) return;
    this.end(visit);
  }

  end(visit: RowVisitor): void {
    this.isLast = true;
    this.push(Buffer.alloc(0), visit);
  }

  text(k: number): string {
    return k < this.width ? this.bytes.toString("utf8", this.starts[k], this.ends[k]) : "";
  }

  texts(): string[] {
    return Array.from({ length: this.width }, (_, k) => this.text(k));
  }

  /** Gives where the next row starts. */
  private scanRow(from: number, isFinal: boolean): number {
    const { bytes, delimiter } = this;
    let at = from;
    let count = 0;
    this.width = 0;
    this.isFilled = this.isFirstQuoted = false;
    if (this.escaped.length > 0) this.escaped.length = 0;
    for (;;) {
      if (count === this.starts.length) this.widen();
      if (bytes[at] <= Byte.Space || bytes[at] > 127) at = this.afterBlanks(at);
      if (delimiter === Byte.Space && count === 0) at = this.afterHash(at);
      const after = bytes[at] === Byte.Quote ? this.scanQuoted(at, count, isFinal) : at;
      if (after === UNFINISHED) return UNFINISHED;
      if (after > at) {
        at = after;
        this.width = count + 1;
        if (count === 0) this.isFirstQuoted = true;
      } else {
        const start = at;
        const stop = scanNumeral(bytes, at, delimiter, this, count);
        let byte = bytes[(at = stop)];
        if (delimiter === Byte.Space)
          while (byte !== Byte.Newline && blankAt(bytes, at) === 0) byte = bytes[++at];
        else while (byte !== delimiter && byte !== Byte.Newline) byte = bytes[++at];
        const isPadded = at > start && (bytes[at - 1] <= Byte.Space || bytes[at - 1] > 127);
        this.starts[count] = start;
        this.ends[count] = isPadded ? beforeBlanks(bytes, start, at) : at;
        if (this.ends[count] !== stop) this.forms[count] = Form.Other;
        if (at > start) this.width = count + 1;
      }
      if (this.ends[count] > this.starts[count]) this.isFilled = true;
      count++;
      if (delimiter === Byte.Space) at = this.afterBlanks(at);
      if (bytes[at] === Byte.Newline) break;
      if (delimiter !== Byte.Space) at++;
    }
    this.paddedWidth = count;
    return at + 1;
  }

  /** Gives where the cell ends, or `open` if the quote is a part of its text, as in `"Weird" Al`. */
  private scanQuoted(open: number, k: number, isFinal: boolean): number {
    const { bytes, delimiter } = this;
    let close = open + 1;
    let [isDoubled, isSplit] = [false, false];
    for (; close < bytes.length; close++) {
      const byte = bytes[close];
      if (byte === delimiter || byte === Byte.Newline) isSplit = true;
      if (byte !== Byte.Quote) continue;
      if (bytes[close + 1] !== Byte.Quote) break;
      isDoubled = true;
      close++;
    }
    if (close >= bytes.length)
      return isFinal ? this.refuse("a quote is never closed", open) : UNFINISHED;
    const end = this.afterBlanks(close + 1);
    const isEnd =
      bytes[end] === Byte.Newline ||
      (delimiter === Byte.Space ? end > close + 1 : bytes[end] === delimiter);
    if (!isEnd) return isSplit ? this.refuse("there is text after a closing quote", open) : open;
    this.starts[k] = open + 1;
    this.ends[k] = close;
    if (scanNumeral(bytes, open + 1, Byte.Quote, this, k) !== close) this.forms[k] = Form.Other;
    if (isDoubled) this.escaped.push(k);
    return end;
  }

  /** Most programs that write tabs know nothing of quotes. */
  private refuse(fault: string, open: number): number {
    if (this.row < this.checkedAfter || this.delimiter === Byte.Tab) return open;
    throw new DataError(`row ${this.row + 1}: ${fault}`);
  }

  private afterBlanks(from: number): number {
    const { bytes, delimiter } = this;
    let at = from;
    for (
      let size;
      !(delimiter === Byte.Tab && bytes[at] === Byte.Tab) && (size = blankAt(bytes, at)) > 0;
    )
      at += size;
    return at;
  }

  /** `numpy.savetxt` writes `# x y` above two columns, so the mark moves up to the first name. */
  private afterHash(at: number): number {
    const { bytes } = this;
    const name = bytes[at] === Byte.Hash ? this.afterBlanks(at + 1) : at;
    if (name <= at + 1 || bytes[name] === Byte.Newline) return at;
    bytes.fill(Byte.Space, at, name)[name - 1] = Byte.Hash;
    return name - 1;
  }

  private undouble(k: number): void {
    const { bytes } = this;
    let end = this.starts[k];
    for (let at = end; at < this.ends[k]; at += bytes[end++] === Byte.Quote ? 2 : 1)
      bytes[end] = bytes[at];
    this.ends[k] = end;
  }

  private widen(): void {
    const { length } = this.starts;
    if (length >= MOST_COLUMNS)
      throw new DataError(
        `row ${this.row + 1} has more than ${MOST_COLUMNS} cells; save them as a column`,
      );
    for (const side of ["starts", "ends", "forms"] as const) {
      const wider = new Int32Array(2 * length);
      wider.set(this[side]);
      this[side] = wider;
    }
    const numbers = new Float64Array(2 * length);
    numbers.set(this.numbers);
    this.numbers = numbers;
  }
}

/** The bytes of the blank that starts here, or 0. */
function blankAt(bytes: Buffer, at: number): number {
  const byte = bytes[at];
  if (byte < 128)
    return Number(byte === Byte.Space || byte === Byte.Tab || byte === 11 || byte === 12);
  if (byte === 0xc2) return bytes[at + 1] === 0xa0 ? 2 : 0;
  if (byte < 0xe1 || byte > 0xef) return 0;
  const code = ((byte & 15) << 12) | ((bytes[at + 1] & 63) << 6) | (bytes[at + 2] & 63);
  return /[\s\u200b]/.test(String.fromCharCode(code)) ? 3 : 0;
}

function beforeBlanks(bytes: Buffer, start: number, end: number): number {
  for (let size = 1; size <= 3 && end - size >= start; size++)
    if (blankAt(bytes, end - size) === size) [end, size] = [end - size, 0];
  return end;
}
