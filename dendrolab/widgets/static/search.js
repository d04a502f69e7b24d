const loosely = (text) => text.toLowerCase().replace(/[\s_]+/g, "");

/** The leaves whose labels hold some text, whatever its case, spaces and underscores. Exact matches come first. */
export class Search {
  typed = "";
  matches = [];
  place = 0;
  isBegun = false;

  find(trees, sides, typed) {
    Object.assign(this, { typed, place: 0, isBegun: false });
    this.renew(trees, sides);
  }

  /** Look again in other trees, and stay with the present match if they have it. */
  renew(trees, sides) {
    const [query, before] = [loosely(this.typed), this.isBegun && this.current];
    const match = (side, node) => {
      const texts = [trees[side].labels[node], trees[side].texts[node]];
      const loose = texts.map(loosely);
      const ways = [texts.includes(this.typed), loose.includes(query), loose.join("\0").includes(query)];
      return { side, node, rank: ways.indexOf(true), isOutside: !trees[side].isInFocus[node] };
    };
    const leaves = (query ? sides : []).flatMap((side) => [...trees[side].order].map((n) => match(side, n)));
    this.matches = leaves.filter(({ rank }) => rank >= 0);
    this.matches.sort((a, b) => a.rank - b.rank || a.isOutside - b.isOutside);
    const isBefore = ({ side, node }) => side === before?.side && node === before.node;
    this.place = Math.max(this.matches.findIndex(isBefore), 0);
  }

  get current() {
    return this.matches[this.place] ?? null;
  }

  /** The first step goes to the first match itself. */
  advance(step) {
    const count = this.matches.length;
    if (count && this.isBegun) this.place = (this.place + step + count) % count;
    this.isBegun = true;
  }

  get tally() {
    if (!this.current) return loosely(this.typed) ? "no match" : "";
    return `${this.place + 1} of ${this.matches.length}${this.current.isOutside ? ", out of focus" : ""}`;
  }
}
