// What an experiment can do with a table, and how that is scored. A new one is an entry in the table.
import { OptionError } from '../../kernels/errors.js';
import type { Table } from '../data/table.js';
import { type GraphResult, fitPlannedGraph } from '../graph/fit-graph.js';
import { planGraph, squaresFor } from '../graph/graph-options.js';
import type { Reported } from '../job.js';
import type { LabelledMatrix } from '../labelled-matrix.js';
import type { Validation } from '../selection/validation.js';
import { type HasEdges, scoreRecovery } from '../simulation/recovery.js';
import type { Cluster } from '../tasks/task.js';

export type Scores = Record<string, number | null>;

export interface Truth {
  readonly edges?: HasEdges;
  readonly correlation?: LabelledMatrix;
}

interface Analysis {
  /** Refuses bad options, and returns the number of matrices of all pairs that it holds. */
  check(options: object): Promise<number>;
  /** Scoring is left for later, so that it is not timed. */
  run(table: Table, options: object, cluster: Cluster): Promise<{ result: Reported; score(truth: Truth): Scores }>;
}

const SQUARES_OF_A_MODEL = 16;

/** The root mean square over the pairs. */
function correlationError(found: LabelledMatrix, truth: LabelledMatrix): number {
  const positions = found.names.map((name) => truth.names.indexOf(name));
  let squares = 0;
  for (let j = 0; j < found.rows; j++)
    for (let k = 0; k < j; k++) squares += (found.get(j, k) - truth.get(positions[j], positions[k])) ** 2;
  return Math.sqrt(squares / ((found.rows * (found.rows - 1)) / 2));
}

/** A share of no edges has no value, or else an empty graph would raise the mean precision. */
function scoreEdges(graph: GraphResult, truth: HasEdges): Scores {
  const recovery = scoreRecovery(graph, truth);
  const { truePositives, falsePositives, falseNegatives } = recovery;
  return {
    ...recovery,
    precision: truePositives + falsePositives > 0 ? recovery.precision : null,
    recall: truePositives + falseNegatives > 0 ? recovery.recall : null,
  };
}

function scoreGraph(graph: GraphResult, truth: Truth): Scores {
  const { correlation, repair } = graph;
  return {
    ...(truth.edges && scoreEdges(graph, truth.edges)),
    edgeCount: graph.edges.length,
    chosenLambda: graph.lambda,
    ...(truth.correlation && {
      correlationError: repair && correlation && correlationError(correlation, truth.correlation),
    }),
  };
}

function modelAnalysis<Result extends Reported>(
  load: () => Promise<(table: Table, options: never) => Promise<Result>>,
  score: (result: Result) => Scores,
): Analysis {
  return {
    async check(options) {
      // Every function checks its options before its data.
      await (
        await load()
      )(null as never, options as never).catch((error: unknown) => {
        if (error instanceof OptionError) throw error;
      });
      return SQUARES_OF_A_MODEL;
    },
    async run(table, options) {
      const result = await (await load())(table, options as never);
      return { result, score: () => score(result) };
    },
  };
}

function scoreValidation({ validation }: { readonly validation: Validation | null }): Scores {
  return { error: validation?.error ?? null, baseline: validation?.baseline ?? null };
}

export const ANALYSES = {
  graph: {
    check: async (options) => squaresFor((await planGraph(options)).settings),
    async run(table, options, cluster) {
      const result = await fitPlannedGraph(table, await planGraph(options), { cluster });
      return { result, score: (truth) => scoreGraph(result, truth) };
    },
  },
  imputer: modelAnalysis(
    async () => (await import('../imputation/evaluate.js')).evaluateImputer,
    ({ ratio }) => ({ errorRatio: ratio }),
  ),
  classifier: modelAnalysis(async () => (await import('../prediction/classifier.js')).fitClassifier, scoreValidation),
  regression: modelAnalysis(async () => (await import('../prediction/regression.js')).fitRegression, scoreValidation),
} satisfies Record<string, Analysis>;

export type AnalysisName = keyof typeof ANALYSES;
