// The flags that only some graph methods have.
import type { Command } from 'commander';
import { HOLE_CORRECTIONS } from '../../kernels/score-matching.js';
import { EDGE_RULES } from '../../pipelines/graph/method-options.js';
import { DISCRETE_FORMS } from '../../pipelines/graph/methods/discrete/options.js';
import { FOREST_FORMS } from '../../pipelines/graph/methods/forest/options.js';
import { FAMILY_NAMES } from '../../pipelines/graph/methods/score-matching/options.js';
import { choices, toList, toNumber } from './flags.js';

export const FOREST_FORM_HELP = `for forest: ${choices(FOREST_FORMS, 'plain')}`;

/** But for `--form`, whose choices depend on the command. */
export function addForestFlags(command: Command): Command {
  return command
    .option('--group <column>', 'for forest: fit a forest for each value of this column, jointly')
    .option('--tree-size <count>', 'for forest: the most columns in one tree', toNumber);
}

export function addMethodFlags(command: Command): Command {
  command
    .optionsGroup('Single methods:')
    .option(
      '--rule <name>',
      `for neighbourhood and discrete, whether an edge needs both ends: ${choices(EDGE_RULES, 'or')}`,
    )
    .option('--family <name>', `for score-matching: ${choices(FAMILY_NAMES, 'gaussian')}`)
    .option('--hole-correction <name>', `for its other families: ${choices(HOLE_CORRECTIONS, 'available-cases')}`)
    .option('--diagonal-multiplier <factor>', 'for those too: a ridge, from 1 to 2 (default: as needed)', toNumber)
    .option('--steps <count>', 'for aggregation: the steps to average (default: 10 for each candidate)', toNumber)
    .option('--cutoff <r>', 'for aggregation: smaller held-out correlations count as 0; or cv (default: 0)', (text) =>
      text === 'cv' ? text : toNumber(text),
    )
    .option('--hubs <a,b>', 'for feedback: the columns that may link to all others', toList)
    .option('--hub-count <count>', 'for feedback: choose so many hubs (default: by BIC)', toNumber)
    .option('--hidden <count>', 'for feedback: fit so many hubs that are not in the table', toNumber)
    .option('--form <name>', `${FOREST_FORM_HELP}; for discrete: ${choices(DISCRETE_FORMS, 'nodewise')}`);
  return addForestFlags(command)
    .option('--alpha <level>', 'for triangle-free: the chance of any edge in noise (default: 0.05)', toNumber)
    .option('--degree <count>', 'for discrete: add products of up to so many columns (default: 1)', toNumber)
    .option(
      '--candidates <count>',
      "for discrete: the partners in a column's products (default: 2.5 x degree)",
      toNumber,
    );
}
