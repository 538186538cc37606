// The subsamples of StARS on their way down the path. A task cannot know where the rule will stop, so they descend in
// rounds: each goes on until its graph has the round's number of edges.
import { toggleKeys } from '../../kernels/pairs.js';
import type { TaskFailure } from '../tasks/task.js';
import type { Resampler } from './resampler.js';
import type { Descent, DescentOptions, Fitted } from './tasks.js';

/**
 * The instability is below 4 times the graphs' density, and mostly 1.5 to 2.5 times it. So the first round ends at a
 * density of half the bound, and the few tables that need more rounds repeat their subsamples' correlations.
 */
const DENSITY = { first: 0.5, growth: 1.6, leastEdges: 20 };

export class Descents {
  readonly failures: TaskFailure[] = [];
  private readonly resampler: Resampler;
  private readonly lambdas: readonly number[];
  /** By the index of the subsample, what each of its rounds gave. */
  private readonly legs: Map<number, Descent[]>;
  private edges: number;

  constructor(resampler: Resampler, lambdas: readonly number[]) {
    const size = resampler.data.names.length;
    this.resampler = resampler;
    this.lambdas = lambdas;
    this.legs = new Map(Array.from({ length: resampler.subsampling.count }, (_, index) => [index, []]));
    const density = DENSITY.first * resampler.plan.settings.instability;
    this.edges = Math.max(DENSITY.leastEdges, (density * size * (size - 1)) / 2);
  }

  /** The number of penalties that all subsamples have reached. */
  get depth(): number {
    return Math.min(...[...this.legs.values()].map(depthOf));
  }

  /** No round could add to the depth. */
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

  /** A subsample that fails, or belongs to another shard, is dropped whole. */
  async descend(): Promise<void> {
    const { resampler, lambdas, edges } = this;
    const { rows } = resampler.subsampling;
    const tasks = [...this.legs].flatMap(([index, legs]) => {
      const [depth, last] = [depthOf(legs), legs.at(-1)];
      if (last !== undefined && (last.isCutShort || last.lastEdges >= edges || depth === lambdas.length)) return [];
      const options = { scheme: 'subsample', rows, lambdas: lambdas.slice(depth), edges } as const;
      const task = resampler.task<DescentOptions>('descent', index, options);
      return [{ ...task, name: `${task.name}-from-${depth + 1}` }];
    });
    const stage = this.depth === 0 ? 'fitting the subsamples' : `fitting the subsamples past penalty ${this.depth}`;
    const { results, failures } = await resampler.run<Descent>(stage, tasks);
    const values = new Map(results.map(({ task, value }) => [task.index, value]));
    for (const { index } of tasks) {
      if (values.has(index)) this.legs.get(index)!.push(values.get(index)!);
      else this.legs.delete(index);
    }
    this.failures.push(...failures);
    this.edges *= DENSITY.growth;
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
