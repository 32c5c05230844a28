/** Ties what the compiler made to the source lines that it came from. */

/** The source lines under the editor's cursor or selection, both ends included. */
export interface Lines {
  readonly first: number;
  readonly last: number;
}

export function touches({ first, last }: Lines, sources: readonly number[]): boolean {
  return sources.some((line) => line >= first && line <= last);
}

/** The attribute by which an element says where it came from. */
export function from(sources: readonly number[]): Record<string, string> {
  return sources.length > 0 ? { "data-sources": sources.join(" ") } : {};
}

function sourcesOf(element: Element): number[] {
  return (element.getAttribute("data-sources") ?? "").split(" ").map(Number);
}

/** Highlights the elements that came from the lines, and gives them. */
export function highlightWithin(parent: Element, lines: Lines): Element[] {
  return [...parent.querySelectorAll("[data-sources]")].filter((element) =>
    element.classList.toggle("chosen", touches(lines, sourcesOf(element))),
  );
}

export function onPickWithin(parent: Element, pick: (line: number) => void): void {
  parent.addEventListener("click", ({ target }) => {
    const element = (target as Element).closest("[data-sources]");
    if (element) pick(sourcesOf(element)[0]);
  });
}
