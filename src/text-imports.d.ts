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
