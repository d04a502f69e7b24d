// Crossings and entanglement without a kernel, as in `tanglegram/measures.py`, and what causes the crossings.

import { SIDES, opposite } from "./scene.js";

function positionsOf(trees, links) {
  return SIDES.map((side) => links[side].map((leaf) => trees[side].starts[leaf]));
}

/** Each link's rank on one side. Links that share a leaf go by their other ends, so that they do not cross. */
function ranksOf(own, other) {
  const order = own.map((_, link) => link).sort((a, b) => own[a] - own[b] || other[a] - other[b]);
  const ranks = new Int32Array(own.length);
  for (let rank = 0; rank < order.length; rank++) ranks[order[rank]] = rank;
  return { ranks, order };
}

/** For each link: its two ranks, how many links lie above it at both ends, and how many cross it. */
function crossingsByLink(trees, links) {
  const [lefts, rights] = positionsOf(trees, links);
  const [left, right] = [ranksOf(lefts, rights), ranksOf(rights, lefts)];
  const above = new Int32Array(lefts.length);
  const seen = new Int32Array(lefts.length + 1); // a Fenwick tree over the right ranks
  for (const link of left.order) {
    for (let i = right.ranks[link]; i > 0; i -= i & -i) above[link] += seen[i];
    for (let i = right.ranks[link] + 1; i < seen.length; i += i & -i) seen[i]++;
  }
  const crossed = above.map((count, link) => left.ranks[link] + right.ranks[link] - 2 * count);
  return { left, right, above, crossed };
}

export function countCrossings(trees, links) {
  return crossingsByLink(trees, links).crossed.reduce((sum, count) => sum + count, 0) / 2;
}

function meanRanks(positions) {
  const [first, last] = [[], []];
  for (const [rank, position] of positions.slice().sort().entries()) {
    first[position] ??= rank;
    last[position] = rank;
  }
  return Array.from(positions, (position) => (first[position] + last[position]) / 2);
}

export function measureEntanglement(trees, links) {
  const [left, right] = positionsOf(trees, links).map(meanRanks);
  let [sum, worst] = [0, 0];
  for (let link = 0; link < left.length; link++) {
    sum += (left[link] - right[link]) ** 2;
    worst += (left.length - 1 - 2 * link) ** 2;
  }
  return worst ? Math.sqrt(Math.min(sum / worst, 1)) : 0;
}

/** The largest clades of one side whose links stay together, with how many other links they cross in all. */
function ribbons(trees, links, side, counted) {
  const tree = trees[side];
  const [own, other] = [counted[side], counted[opposite(side)]];
  const spans = Array.from(tree.parents, () => ({ count: 0, first: Infinity, low: Infinity, high: -1 }));
  const widen = (span, { count, first, low, high }) => {
    span.count += count;
    span.first = Math.min(span.first, first);
    span.low = Math.min(span.low, low);
    span.high = Math.max(span.high, high);
  };
  for (const [link, leaf] of links[side].entries())
    widen(spans[leaf], { count: 1, first: own.ranks[link], low: other.ranks[link], high: other.ranks[link] });
  for (let node = 0; node < tree.root; node++) widen(spans[tree.parents[node]], spans[node]);
  const found = [];
  const isTaken = new Uint8Array(tree.root + 1);
  for (let node = tree.root - 1; node >= tree.leafCount; node--) {
    const { count, first, low, high } = spans[node];
    isTaken[node] = isTaken[tree.parents[node]];
    if (isTaken[node] || count < 2 || high - low + 1 !== count) continue;
    const crossings = count * (first + low - 2 * counted.above[own.order[first]]);
    if (!crossings) continue;
    isTaken[node] = 1;
    found.push({ side, node, crossings, links: own.order.subarray(first, first + count) });
  }
  return found;
}

/** The links, and the clades that cross as one ribbon, from the most crossings to the fewest. */
export function findConflicts(trees, links) {
  const counted = crossingsByLink(trees, links);
  const mostFirst = (a, b) => b.crossings - a.crossings;
  const single = Array.from(counted.crossed, (crossings, link) => ({ link, crossings }));
  const listed = new Set();
  // A ribbon may be a clade of both trees, or lie within one of the other tree.
  const clades = SIDES.flatMap((side) => ribbons(trees, links, side, counted))
    .sort((a, b) => b.links.length - a.links.length)
    .filter((clade) => {
      const isNew = clade.links.some((link) => !listed.has(link));
      for (const link of clade.links) listed.add(link);
      return isNew;
    });
  return {
    links: single.filter(({ crossings }) => crossings).sort(mostFirst),
    clades: clades.sort(mostFirst),
  };
}
