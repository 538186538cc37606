// Tells results apart by their fields, so that a copy or a graph read from JSON is known too.
import { OptionError } from '../../kernels/errors.js';
import type { CorrelationResult } from '../../pipelines/correlation/correlate.js';
import type { EllipticityTest } from '../../pipelines/correlation/ellipticity.js';
import type { Description } from '../../pipelines/data/describe.js';
import { toSymmetricMatrix } from '../../pipelines/data/square-matrix.js';
import { Table } from '../../pipelines/data/table.js';
import { toTable } from '../../pipelines/data/to-table.js';
import type { Experiment } from '../../pipelines/experiment/experiment.js';
import type { GraphicalLassoFit } from '../../pipelines/graph/graphical-lasso.js';
import type { Evaluation } from '../../pipelines/imputation/evaluate.js';
import type { Intervals } from '../../pipelines/imputation/imputer.js';
import { LabelledMatrix } from '../../pipelines/labelled-matrix.js';
import type { Model } from '../../pipelines/models/load.js';
import type { Simulation } from '../../pipelines/simulation/simulate.js';
import type { StrongestPairs } from '../../pipelines/tiled/strongest-pairs.js';
import { isGraph } from '../network/nodes.js';
import type { Report } from '../report/create.js';
import { viewCorrelation, viewMatrix } from './correlation.js';
import { viewEllipticity } from './ellipticity.js';
import { viewExperiment } from './experiment.js';
import { viewFits, viewGraph } from './graph.js';
import { viewEvaluation, viewImputer } from './imputation.js';
import { viewModel } from './models.js';
import { answerColumns, hasRowAnswers } from './predictions.js';
import { viewReport } from './report.js';
import { findSchemeView } from './resampling.js';
import { viewSimulation } from './simulation.js';
import { viewStrongestPairs } from './strongest-pairs.js';
import { viewDescription, viewTable } from './tables.js';
import type { View } from './view.js';

function viewOfModel(model: Model): View {
  return model.kind === 'imputer' || model.kind === 'stream-imputer' ? viewImputer(model) : viewModel(model);
}

/** Null for data, and for a result that is plain enough as it is. */
export function findView(result: unknown): View | null {
  if (result instanceof Table) return null;
  if (result instanceof LabelledMatrix) return viewMatrix(result);
  if (Array.isArray(result))
    return result.length > 0 && result.every(isGraph) ? viewFits(result as GraphicalLassoFit[]) : null;
  if (typeof result !== 'object' || result === null) return null;
  const has = (...fields: string[]): boolean => fields.every((field) => field in result);
  if (has('run', 'kind', 'toJSON')) return viewOfModel(result as Model);
  const scheme = findSchemeView(result);
  if (scheme !== null) return scheme;
  if (isGraph(result))
    return 'table' in result && result.table instanceof Table
      ? viewSimulation(result as Simulation)
      : viewGraph(result);
  if (!has('run', 'warnings')) return null;
  if (has('trials', 'summary')) return viewExperiment(result as Experiment);
  if (has('pairs', 'columns')) return viewStrongestPairs(result as StrongestPairs);
  if (has('html', 'graph')) return viewReport(result as Report);
  if ('correlation' in result)
    return result.correlation instanceof LabelledMatrix ? viewCorrelation(result as CorrelationResult) : null;
  if (has('pValues', 'kept')) return viewEllipticity(result as EllipticityTest);
  if (has('ratio', 'columns')) return viewEvaluation(result as Evaluation);
  return has('n', 'columns') ? viewDescription(result as Description) : null;
}

/** The fields of a result that hold one value for each row, or else its records. */
function rowsWithin(result: object): unknown {
  if (hasRowAnswers(result)) return answerColumns(result);
  if (!('cells' in result))
    throw new OptionError('bad-result', 'This result has no single form. Give one of its tables or matrices.');
  return (result as Intervals).cells.map((cell) => ({
    ...cell,
    probabilities: cell.probabilities && JSON.stringify(cell.probabilities),
  }));
}

/** A list of edges is drawn as a network, and a symmetric table as a heat map. */
async function viewData(data: object): Promise<View> {
  const table = await toTable(data);
  const view = viewTable(table);
  const graph = { edges: data };
  if (isGraph(graph)) return { ...view, graph, plots: viewGraph(graph).plots };
  const matrix = await toSymmetricMatrix(table, 'The matrix').catch(() => null);
  return matrix === null ? view : { ...view, plots: { ...viewMatrix(matrix).plots, ...view.plots } };
}

/** Any other data counts as a table. */
export async function viewOf(result: object): Promise<View> {
  const view = findView(result);
  if (view !== null) return view;
  const isResult =
    typeof result === 'object' &&
    result !== null &&
    'run' in result &&
    'warnings' in result &&
    !(result instanceof Table);
  if (!isResult) return viewData(result);
  return { ...viewTable(await toTable(rowsWithin(result))), document: () => result };
}
