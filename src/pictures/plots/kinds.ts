export const KINDS = ["line", "scatter", "bar", "histogram", "image"] as const;
export type Kind = (typeof KINDS)[number];
