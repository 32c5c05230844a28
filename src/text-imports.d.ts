/** The text of a file, embedded at build time. */
declare module "*?raw" {
  const text: string;
  export default text;
}

/** The text of a TypeScript module and its imports, as one JavaScript module. */
declare module "*?bundle" {
  const text: string;
  export default text;
}

/** The text of each C and CUDA header, by its path within `runtime/`. */
declare module "runtime?headers" {
  const headers: ReadonlyMap<string, string>;
  export default headers;
}
