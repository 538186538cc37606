// Solves on a working set of pairs, and widens that until no pair outside it violates its optimality condition.
import type { Pairs } from '../../contract.js';
import { keepPairs, keysOfPairs, pairKey, pairsOfKeys } from '../../pairs.js';
import type { ScoreAim, ScoreFit, ScoreLimits, ScoreParameters } from '../../score-matching.js';
import type { Workspace } from '../runtime/workspace.js';
import { descend } from './descend.js';
import { type Blocks, type WorkingSet, placeWorkingSet, spreadValues } from './working-set.js';

/** The most partners that a column adds in a round, and the end mark. */
const LIST_LENGTH = 33;
/** While the set may still change, a solution serves that is this much better than the worst pair left out. */
const ROUGHNESS = 0.05;
const LEAST_CROWD = 3;
const NOTHING = { sources: new Int32Array(), targets: new Int32Array(), values: new Float64Array() };

interface Survey extends Pick<ScoreFit, 'own' | 'losses' | 'nextPenalty'> {
  /** The largest violation outside the set, and the keys of the pairs to add. */
  readonly outside: number;
  readonly violators: number[];
}

async function survey(
  space: Workspace,
  { size, terms, owns }: Blocks,
  { record, values }: WorkingSet,
  { lambda, multiplier, graph }: ScoreAim,
  { weights, tolerance }: ScoreLimits,
): Promise<Survey> {
  const [own, losses, gradients] = [owns, 1, terms * size].map((length) => space.doubles(length * size));
  const cost = 0.4 * terms * size * (terms * values.length + 2 * size);
  await space.run('scoreGradientTask', { tasks: size, cost }, record, multiplier, own, losses, gradients);
  const found = { own: own.slice(), losses: losses.slice(), outside: 0, nextPenalty: 0, violators: [] as number[] };
  if (graph !== undefined) return found;

  const [extremes, lists] = [space.doubles(2 * size), space.ints(LIST_LENGTH * size)];
  const plan = { tasks: size, cost: 8 * size * size, scratchBytes: 8 * size };
  await space.run(
    'scoreViolatorsTask',
    plan,
    record,
    gradients,
    weights,
    lambda,
    tolerance,
    extremes,
    lists,
    LIST_LENGTH,
  );
  for (let j = 0; j < size; j++) {
    found.outside = Math.max(found.outside, extremes[2 * j]);
    found.nextPenalty = Math.max(found.nextPenalty, extremes[2 * j + 1]);
    for (let at = j * LIST_LENGTH; lists[at] >= 0; at++) found.violators.push(pairKey(j, lists[at], size));
  }
  return found;
}

function penaltiesOf(
  { sources, targets }: Pairs,
  size: number,
  lambda: number,
  weights: Float64Array | null,
): Float64Array {
  return new Float64Array(sources.length).map((_, e) => {
    const weight = weights?.[sources[e] * size + targets[e]] ?? 1;
    return weight === 0 ? 0 : 2 * lambda * weight;
  });
}

/** The first `length` of each `stride` entries, for the pairs that are kept. */
function pick(entries: Float64Array, stride: number, length: number, kept: readonly number[]): Float64Array {
  return new Float64Array(length * kept.length).map(
    (_, at) => entries[stride * kept[Math.floor(at / length)] + (at % length)],
  );
}

interface Round {
  readonly graph: Pairs;
  readonly start: Omit<ScoreParameters, 'own'>;
  /** The violation to reach on the set. Null only surveys the start. */
  readonly goal: number | null;
  readonly iterations: number;
}

async function runRound(
  space: Workspace,
  blocks: Blocks,
  limits: ScoreLimits,
  aim: ScoreAim,
  { graph, start, goal, iterations }: Round,
): Promise<{ fit: ScoreFit; violators: number[] } | null> {
  const { size, terms } = blocks;
  const penalties = penaltiesOf(graph, size, aim.lambda, limits.weights);
  const set = await placeWorkingSet(space, blocks, graph, spreadValues(graph, start, blocks), penalties);
  await set.prepare(aim.multiplier);
  const crowd = limits.rows <= terms * size ? Math.max(LEAST_CROWD, limits.rows / 2) : Infinity;
  const mostIterations = limits.maxIterations - iterations;
  const spent = goal === null ? 0 : await descend(space, set, { tolerance: goal, mostIterations, crowd });
  if (spent === null) return null;
  const { outside, violators, ...found } = await survey(space, blocks, set, aim, limits);
  const stays = (e: number): boolean =>
    aim.graph !== undefined || set.values[2 * e] !== 0 || set.values[2 * e + 1] !== 0;
  const kept = Array.from(graph.sources.keys()).filter(stays);
  const fit = {
    ...keepPairs(graph, stays),
    ...found,
    values: pick(set.values, 2, terms, kept),
    curvatures: pick(set.curvatures, 3, 3, kept),
    residual: Math.max(outside, space.call('scoreViolation', set.record)),
    iterations: iterations + spent,
  };
  return { fit, violators };
}

/** `limits.weights` must lie in kernel memory. The own parameters are those of the blocks' orthonormal features. */
export async function minimise(
  root: Workspace,
  blocks: Blocks,
  limits: ScoreLimits,
  aim: ScoreAim,
): Promise<ScoreFit | null> {
  const { tolerance, maxIterations } = limits;
  const start = aim.start ?? NOTHING;
  let round: Round = { graph: aim.graph ?? start, start, goal: aim.graph ? tolerance : null, iterations: 0 };
  for (;;) {
    const outcome = await root.scoped((space) => runRound(space, blocks, limits, aim, round));
    if (outcome === null) return null;
    const { fit, violators } = outcome;
    if (fit.residual <= tolerance || fit.iterations >= maxIterations) return fit;
    // Once the set is nearly right, pairs that have left stay in it, so that it cannot cycle.
    const isNearlyRight: boolean = round.goal !== null && round.goal <= tolerance;
    const keys = keysOfPairs(isNearlyRight ? round.graph : fit, blocks.size);
    const graph = pairsOfKeys(new Set([...keys, ...violators]), blocks.size);
    const goal = Math.max(tolerance / 2, violators.length > 0 ? ROUGHNESS * fit.residual : 0);
    round = { graph, start: fit, goal, iterations: fit.iterations };
  }
}
