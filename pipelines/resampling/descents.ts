// The subsamples of StARS on their way down the path. A task cannot know where the rule will stop, so they descend in
// legs. Where a leg ends depends on that subsample alone: a fit starts from the last, so its rounding depends on the leg.
import { toggleKeys } from '../../kernels/pairs.js';
import type { TaskFailure } from '../tasks/task.js';
import type { Resampler } from './resampler.js';
import type { Descent, DescentOptions, Fitted } from './tasks.js';

/** Sparser graphs than this are cheap, and their instability says little about where it will reach the bound. */
const LEAST_EDGES = 20;
/**
 * The instability is at most 4 times the graphs' density, and mostly reaches the bound soon after it can. So the first
 * leg goes on from there until the penalty has fallen by this factor. So does the second, and each further one squares it.
 */
const FALL = 0.78;

export class Descents {
  readonly failures: TaskFailure[] = [];
  private readonly resampler: Resampler;
  private readonly lambdas: readonly number[];
  /** By the index of the subsample, what each of its legs gave. */
  private readonly legs: Map<number, Descent[]>;
  private readonly edges: number;

  constructor(resampler: Resampler, lambdas: readonly number[]) {
    const size = resampler.data.names.length;
    this.resampler = resampler;
    this.lambdas = lambdas;
    this.legs = new Map(Array.from({ length: resampler.subsampling.count }, (_, index) => [index, []]));
    const density = resampler.plan.settings.maxInstability / 4;
    this.edges = Math.max(LEAST_EDGES, (density * size * (size - 1)) / 2);
  }

  /** The number of penalties that all subsamples have reached. */
  get depth(): number {
    return Math.min(...[...this.legs.values()].map(depthOf));
  }

  /** No leg could add to the depth. */
  get isOver(): boolean {
    const { depth } = this;
    const isStuck = (legs: Descent[]): boolean => depthOf(legs) === depth && legs.at(-1)?.isCutShort === true;
    return depth >= this.lambdas.length || [...this.legs.values()].some(isStuck);
  }

  get fits(): Fitted[] {
    return [...this.legs.values()].map((legs) => ({
      constant: legs[0].constant,
      converged: legs.every(({ converged }) => converged),
    }));
  }

  /** The next leg of those that lack some of the next `wanted` penalties. A subsample that fails, or belongs to another shard, is dropped whole. */
  async descend(wanted = Infinity): Promise<void> {
    const { resampler, lambdas, depth: least } = this;
    const { rows } = resampler.subsampling;
    const tasks = [...this.legs].flatMap(([index, legs]) => {
      const depth = depthOf(legs);
      if (depth >= least + wanted || depth === lambdas.length || legs.at(-1)?.isCutShort) return [];
      const end =
        depth === 0
          ? { edges: this.edges, fall: FALL }
          : { edges: 0, fall: Math.min(1, (FALL ** (2 ** (legs.length - 1)) * lambdas[depth - 1]) / lambdas[depth]) };
      const task = resampler.task<DescentOptions>('descent', index, {
        scheme: 'subsample',
        rows,
        lambdas: lambdas.slice(depth),
        ...end,
      });
      return [{ ...task, name: `${task.name}-from-${depth + 1}` }];
    });
    const stage = least === 0 ? 'fitting the subsamples' : `fitting the subsamples past penalty ${least}`;
    const { results, failures } = await resampler.run<Descent>(stage, tasks);
    const values = new Map(results.map(({ task, value }) => [task.index, value]));
    for (const { index } of tasks) {
      if (values.has(index)) this.legs.get(index)!.push(values.get(index)!);
      else this.legs.delete(index);
    }
    this.failures.push(...failures);
  }

  /** For each penalty down to the depth, the keys of every subsample's edges. */
  *graphs(): Generator<number[][]> {
    const walks = [...this.legs.values()].map(replay);
    for (let left = this.depth; left > 0; left--) yield walks.map((walk) => walk.next().value);
  }
}

function depthOf(legs: readonly Descent[]): number {
  return legs.reduce((sum, { changes }) => sum + changes.length, 0);
}

function* replay(legs: readonly Descent[]): Generator<number[]> {
  for (const { changes } of legs) {
    let keys: number[] = [];
    for (const change of changes) yield (keys = toggleKeys(keys, change));
  }
}
