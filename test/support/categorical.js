// Pairwise models of categorical columns: their exact distributions, and samples of them.
import { times } from './random.js';

export const chainEdges = (p) => times(p - 1, (j) => [j, j + 1]);

export const gridEdges = (side) =>
  times(side * side, (j) => [
    ...((j + 1) % side === 0 ? [] : [[j, j + 1]]),
    ...(j + side < side * side ? [[j, j + side]] : []),
  ]).flat();

/** An Ising model on spins of -1 and 1, which are written as 0 and 1. */
export function ising(p, edges, field = 0.1, coupling = 0.3) {
  return {
    levels: times(p, () => 2),
    edges,
    single: (_j, a) => field * (2 * a - 1),
    pair: (_e, a, b) => coupling * (2 * a - 1) * (2 * b - 1),
  };
}

/** Each pair of levels on an edge has a random potential, so the levels have no order. */
export function randomPotentials(levels, edges, strength, random) {
  const tables = edges.map(([j, k]) => times(levels[j], () => times(levels[k], () => strength * random.normal())));
  return { levels, edges, single: () => 0, pair: (e, a, b) => tables[e][a][b] };
}

/** Every state, with its probability. */
export function enumerate({ levels, edges, single, pair }) {
  const states = levels.reduce((known, count) => known.flatMap((state) => times(count, (a) => [...state, a])), [[]]);
  const weights = states.map((state) => {
    const singles = state.reduce((sum, a, j) => sum + single(j, a), 0);
    return Math.exp(edges.reduce((sum, [j, k], e) => sum + pair(e, state[j], state[k]), singles));
  });
  const total = weights.reduce((sum, weight) => sum + weight);
  return { states, probabilities: weights.map((weight) => weight / total) };
}

/** Rows from one run of a Gibbs sampler, `gap` sweeps apart. */
export function sample({ levels, edges, single, pair }, n, random, gap = 5) {
  const links = levels.map(() => []);
  edges.forEach(([j, k], e) => {
    links[j].push({ other: k, table: times(levels[k], (b) => times(levels[j], (a) => Math.exp(pair(e, a, b)))) });
    links[k].push({ other: j, table: times(levels[j], (a) => times(levels[k], (b) => Math.exp(pair(e, a, b)))) });
  });
  const alone = levels.map((count, j) => times(count, (a) => Math.exp(single(j, a))));
  const state = levels.map(random.integer);
  const weights = new Float64Array(Math.max(...levels));
  function redraw(j) {
    let total = 0;
    for (let a = 0; a < levels[j]; a++) {
      let weight = alone[j][a];
      for (const { other, table } of links[j]) weight *= table[state[other]][a];
      weights[a] = total += weight;
    }
    const cut = total * random.uniform();
    for (state[j] = 0; weights[state[j]] < cut;) state[j]++;
  }
  function advance(sweeps) {
    for (let sweep = 0; sweep < sweeps; sweep++) for (let j = 0; j < levels.length; j++) redraw(j);
    return [...state];
  }
  advance(20 * gap);
  return times(n, () => advance(gap));
}

export function withHoles(rows, share, random) {
  return rows.map((row) => row.map((value) => (random.uniform() < share ? NaN : value)));
}
