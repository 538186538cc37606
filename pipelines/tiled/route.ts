// Whether a graph is found tile by tile. That is settled before the job starts.
import type { Workload } from '../../kernels/auto.js';
import { LimitError, OptionError } from '../../kernels/errors.js';
import { bytesFor, gigabytes } from '../../kernels/memory.js';
import type { GraphData } from '../graph/graph-data.js';
import { type GraphPlan, squaresFor } from '../graph/graph-options.js';
import type { Job } from '../job.js';

/** The estimates that need nothing but the pair's two columns. */
export const PAIRWISE_CORRELATIONS = ['latent', 'pearson', 'spearman', 'normal-scores'] as const;
export type PairwiseCorrelation = (typeof PAIRWISE_CORRELATIONS)[number];

/** Wider tiles rank each column less often, and take more memory. */
export const TILE_WIDTH = 3000;
const TILED_FROM_BYTES = 2 * 2 ** 30;

/** Each completes "The tiled route needs". */
function listNeeds({ settings, isResampled }: GraphPlan): string[] {
  const needs: [isMet: boolean, need: string][] = [
    [settings.lambda !== undefined, 'a `lambda`'],
    [settings.method === 'glasso', 'the glasso `method`, since only its solution splits exactly at the threshold'],
    [!settings.matrix, 'rows of data, and no `matrix`'],
    [
      PAIRWISE_CORRELATIONS.some((name) => name === settings.correlation),
      `a \`correlation\` among ${PAIRWISE_CORRELATIONS.join(', ')}`,
    ],
    [['clip', 'nearest', 'none'].includes(settings.repair), 'a `repair` among clip, nearest, none'],
    [settings.penaltyWeights === undefined, 'no `penaltyWeights`'],
    [!isResampled, 'no resampling'],
  ];
  return needs.filter(([isMet]) => !isMet).map(([, need]) => need);
}

/** About the largest of all chance correlations. */
function chanceLevel({ variables, observations }: Workload): number {
  return Math.tanh(Math.sqrt((4 * Math.log(variables)) / observations));
}

function describeNeeds(plan: GraphPlan, workload: Workload): string {
  const start =
    plan.settings.lambda === undefined && !plan.settings.matrix
      ? ` A \`lambda\` of ${chanceLevel(workload).toFixed(2)} is a start: chance rarely exceeds it between continuous columns without holes.`
      : '';
  return `needs ${listNeeds(plan).join('; and ')}.${start}`;
}

export function isTiled(plan: GraphPlan, workload: Workload): boolean {
  const { settings } = plan;
  const canTile = listNeeds(plan).length === 0;
  if (settings.tiled && !canTile) throw new OptionError('bad-option', `\`tiled\` ${describeNeeds(plan, workload)}`);
  const { variables, observations } = workload;
  const isWide = variables > TILE_WIDTH && bytesFor(variables, observations, squaresFor(settings)) > TILED_FROM_BYTES;
  return settings.tiled ?? (canTile && isWide);
}

/** Opens the data for its whole matrix. Where that is large, or too large, it says what the tiled route would need. */
export async function openWhole(
  job: Job,
  plan: GraphPlan,
  workload: Workload,
  open: (job: Job, squares: number) => Promise<GraphData>,
): Promise<GraphData> {
  const { settings } = plan;
  const squares = squaresFor(settings);
  const wouldTilesHelp = (variables: number): boolean =>
    settings.tiled === undefined &&
    !settings.matrix &&
    listNeeds(plan).length > 0 &&
    bytesFor(variables, 0, squares) > TILED_FROM_BYTES;
  const advice = `The tiled route never holds the whole matrix, and ${describeNeeds(plan, workload)}`;
  const data = await open(job, squares).catch((error: unknown) => {
    if (error instanceof LimitError && wouldTilesHelp(workload.variables)) error.message += ` ${advice}`;
    throw error;
  });
  const size = data.names.length;
  if (settings.method === 'glasso' && wouldTilesHelp(size))
    job.notify(`This job needs about ${gigabytes(bytesFor(size, data.n, squares))}, and will be slow. ${advice}`);
  return data;
}
