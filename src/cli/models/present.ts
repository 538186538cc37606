// Saves a fitted model, and shows it.
import type { Command } from 'commander';
import type { Model } from '../../../pipelines/models/load.js';
import type { Weight } from '../../../pipelines/scores/read.js';
import type { Row } from '../../io/formats.js';
import { writeModel } from '../../io/model-files.js';
import type { TableFlags } from '../analyse.js';
import { addRunFlags, toNumber } from '../flags.js';
import { type OutputFlags, asLines, present } from '../output.js';
import {
  listParameters,
  summariseCanonical,
  summariseClassifier,
  summariseComponents,
  summariseCounts,
  summariseRegression,
} from './summaries.js';

export type FittedModel = Exclude<Model, { kind: 'imputer' | 'stream-imputer' }>;

export interface ModelFlags extends TableFlags {
  readonly save?: string;
}

const WEIGHT_HEADER = ['column', 'level', 'weight'];

/** Call it within the group of the model's flags. */
export function addModelFlags(command: Command): Command {
  command.option('--folds <count>', 'of the cross-validation, from 3 to 10 (default: 5)', toNumber);
  return addRunFlags(command, 'the weights').option('--save <file>', 'write the model as JSON, for sklar predict');
}

function weightRow({ column, level, weight }: Weight): Row {
  return [column, level, weight];
}

function viewsOf(model: FittedModel): { rows: Row[]; lines: string[] } {
  switch (model.kind) {
    case 'classifier':
      return {
        rows: [['class', ...WEIGHT_HEADER], ...model.weights.map((weight) => [weight.class, ...weightRow(weight)])],
        lines: summariseClassifier(model),
      };
    case 'regression':
      return { rows: [WEIGHT_HEADER, ...model.weights.map(weightRow)], lines: summariseRegression(model) };
    case 'components': {
      const rows = model.components.flatMap(({ weights }, k) => weights.map((weight) => [k + 1, ...weightRow(weight)]));
      return { rows: [['component', ...WEIGHT_HEADER], ...rows], lines: summariseComponents(model) };
    }
    case 'canonical': {
      const rows = model.pairs.flatMap((pair, k) =>
        (['left', 'right'] as const).flatMap((block) =>
          pair[block].map((weight) => [k + 1, block, ...weightRow(weight)]),
        ),
      );
      return { rows: [['pair', 'block', ...WEIGHT_HEADER], ...rows], lines: summariseCanonical(model) };
    }
    case 'count-copula':
      return {
        rows: [['column', 'with', 'estimate', 'standardError'], ...listParameters(model)],
        lines: summariseCounts(model),
      };
  }
}

export async function presentModel(model: FittedModel, save: string | undefined, flags: OutputFlags): Promise<void> {
  if (save !== undefined) await writeModel(save, model);
  const { rows, lines } = viewsOf(model);
  await present(model, { document: () => ({ ...model }), rows: () => rows, summary: () => asLines(lines) }, flags);
}
