/** Gives things distinct names that stay close to the user's. */

export class Names<Key> {
  private readonly given = new Map<Key, string>();
  private readonly taken = new Set<string>();
  private readonly next = new Map<string, number>();

  /** `spell` makes a name from a hint and a count, which is 0 until the hint has been used. */
  constructor(private readonly spell: (hint: string, count: number) => string = numbered) {}

  of(key: Key, hint: string): string {
    const known = this.given.get(key);
    if (known !== undefined) return known;
    let count = this.next.get(hint) ?? 0;
    while (this.taken.has(this.spell(hint, count))) count++;
    const name = this.spell(hint, count);
    this.next.set(hint, count + 1);
    this.taken.add(name);
    this.given.set(key, name);
    return name;
  }
}

function numbered(hint: string, count: number): string {
  if (hint === "") return `t${count}`;
  return count === 0 ? hint : `${hint}.${count}`;
}
