/** The header of NumPy's .npy format: a magic string, a version, a length, and a Python dictionary. */
import { DataError } from "./datum.ts";
import { quote } from "./text.ts";

export interface NpyHeader {
  /** Like `<f8`. An array of records has one for each field. */
  readonly dtypes: readonly string[];
  /** Of the fields, if it is an array of records. */
  readonly names?: readonly string[];
  readonly shape: readonly number[];
  readonly isFortran?: boolean;
}

const MAGIC = [0x93, ...new TextEncoder().encode("NUMPY")];
const ALIGNMENT = 64;
const MOST_DIMENSIONS = 32;

export function isNpy(bytes: Uint8Array): boolean {
  return MAGIC.every((byte, k) => bytes[k] === byte);
}

/** Also gives the bytes that follow it. */
export function readHeader(bytes: Uint8Array): [NpyHeader, Uint8Array] {
  if (!isNpy(bytes)) throw new DataError("it does not start as a .npy file does");
  if (bytes.length < 12) throw new DataError("the file ends inside its header");
  const version = bytes[MAGIC.length];
  if (version < 1 || version > 3) throw new DataError(`version ${version} of .npy is unknown`);
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const [start, length] =
    version === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  if (start + length > bytes.length) throw new DataError("the file ends inside its header");
  const text = new TextDecoder().decode(bytes.subarray(start, start + length)).replaceAll('"', "'");
  const descr = /'descr'\s*:\s*(?:'([^']*)'|\[(.*)\])/s.exec(text);
  const order = /'fortran_order'\s*:\s*(True|False)/.exec(text);
  const sizes = /'shape'\s*:\s*\(((?:\s*\d+L?\s*,)*(?:\s*\d+L?)?)\s*\)/.exec(text);
  const shape = sizes?.[1].match(/\d+/g)?.map(Number) ?? [];
  if (!descr || !order || !sizes || shape.length > MOST_DIMENSIONS)
    throw new DataError(`its header is damaged: ${quote(text)}`);
  const fields = descr[1] === undefined ? fieldsOf(descr[2]) : { dtypes: [descr[1]] };
  return [{ ...fields, shape, isFortran: order[1] === "True" }, bytes.subarray(start + length)];
}

function fieldsOf(list: string): Pick<NpyHeader, "dtypes" | "names"> {
  const field = /\(\s*'([^']*)'\s*,\s*'([^']*)'\s*\)/g;
  const fields = [...list.matchAll(field)];
  if (fields.length === 0 || /[^\s,]/.test(list.replace(field, "")))
    throw new DataError("records can be read only if each field is one number");
  return { names: fields.map((one) => one[1]), dtypes: fields.map((one) => one[2]) };
}

export function headerBytes({ dtypes, names, shape }: NpyHeader): Uint8Array {
  const fields = names?.map((name, k) => `('${name}', '${dtypes[k]}')`);
  const descr = fields ? `[${fields.join(", ")}]` : `'${dtypes[0]}'`;
  const sizes = shape.length === 1 ? `${shape[0]},` : shape.join(", ");
  const text = `{'descr': ${descr}, 'fortran_order': False, 'shape': (${sizes}), }`;
  const length = Math.ceil((text.length + 11) / ALIGNMENT) * ALIGNMENT - 10;
  const padded = new TextEncoder().encode(`${text.padEnd(length - 1)}\n`);
  return Uint8Array.from([...MAGIC, 1, 0, length & 255, length >> 8, ...padded]);
}
