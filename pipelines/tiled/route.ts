// Whether a graph is found tile by tile. That is settled before the job starts.
import type { Workload } from '../../kernels/auto.js';
import { LimitError, OptionError } from '../../kernels/errors.js';
import { bytesFor, gigabytes } from '../../kernels/memory.js';
import { type GraphPlan, squaresFor } from '../graph/graph-options.js';

/** The estimates that need nothing but the pair's two columns. */
export const PAIRWISE_CORRELATIONS = ['latent', 'pearson', 'spearman', 'normal-scores'] as const;
export type PairwiseCorrelation = (typeof PAIRWISE_CORRELATIONS)[number];

/** Wider tiles rank each column less often, and take more memory. */
export const TILE_WIDTH = 3000;
const TILED_FROM_BYTES = 2 * 2 ** 30;
const LIMIT_BYTES = 4 * 2 ** 30;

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

export function isTiled(plan: GraphPlan, workload: Workload): boolean {
  const { tiled, lambda } = plan.settings;
  const needs = listNeeds(plan);
  if (tiled && needs.length > 0) throw new OptionError('bad-option', `\`tiled\` needs ${needs.join('; and ')}.`);
  if (tiled !== undefined) return tiled;
  const { variables, observations } = workload;
  const squares = squaresFor(plan.settings);
  if (variables <= TILE_WIDTH) return false;
  if (needs.length === 0) return bytesFor(variables, observations, squares) > TILED_FROM_BYTES;

  // Columns may yet be left out, so a job near the limit is left to the device's own check.
  const bytes = bytesFor(variables, 0, squares);
  if (bytes <= 2 * LIMIT_BYTES || observations === 0) return false;
  const problem = `The whole matrix of ${variables} columns needs about ${gigabytes(bytes)} of memory, and the limit is 4 GB.`;
  const start =
    lambda === undefined
      ? ` A \`lambda\` of ${chanceLevel(workload).toFixed(2)} is a start: chance alone rarely exceeds it.`
      : '';
  const most = Math.floor(Math.sqrt(LIMIT_BYTES / (8 * squares)) / 100) * 100;
  throw new LimitError(
    'too-large',
    `${problem} Keep at most ${most} \`columns\`, or take the tiled route, which needs ${needs.join('; and ')}.${start}`,
  );
}
