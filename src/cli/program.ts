// Loads only the command that was named, so that help and mistakes come back at once.
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { withoutPasswords } from '../../pipelines/wording.js';
import { examplesFor } from './examples.js';

const COMMANDS: Record<string, { summary: string; load(): Promise<{ define(command: Command): void }> }> = {
  describe: { summary: "show each column's type, holes and range", load: () => import('./commands/describe.js') },
  correlate: { summary: 'estimate the latent correlation matrix', load: () => import('./commands/correlate.js') },
  graph: { summary: 'find the sparse graph of direct dependence', load: () => import('./commands/graph.js') },
  impute: { summary: 'fill the holes of a table', load: () => import('./commands/impute.js') },
  fit: {
    summary: 'fit a model that predicts a column, or a joint distribution',
    load: () => import('./commands/fit.js'),
  },
  predict: { summary: 'apply a saved model to new rows', load: () => import('./commands/predict.js') },
  components: { summary: 'find sparse principal components', load: () => import('./commands/components.js') },
  canonical: { summary: 'find what two blocks of columns share', load: () => import('./commands/canonical.js') },
  report: {
    summary: 'write one HTML page with the columns, a heat map and the graph',
    load: () => import('./commands/report.js'),
  },
  simulate: { summary: 'draw a table from a known graph', load: () => import('./commands/simulate.js') },
  experiment: {
    summary: 'score methods over a grid of simulators or files',
    load: () => import('./commands/experiment.js'),
  },
  worker: { summary: 'run the tasks that others put on a Redis queue', load: () => import('./commands/worker.js') },
  devices: { summary: 'list the devices that can be used here', load: () => import('./commands/devices.js') },
};

export async function runProgram(words: readonly string[]): Promise<void> {
  const { version } = createRequire(import.meta.url)('#package.json') as { version: string };
  const program = new Command('sklar')
    .description(
      'Latent correlations, sparse graphs, imputation and prediction for tables with mixed types, skew, zeros and holes.',
    )
    .version(version)
    .addHelpText('after', examplesFor('sklar'))
    .configureOutput({
      outputError: (message, write) => write(`${withoutPasswords(message.trim()).replaceAll('\n', ' ')}\n`),
    })
    .exitOverride();
  const named = words[0] === 'help' ? words[1] : words[0];
  for (const [name, { summary, load }] of Object.entries(COMMANDS)) {
    const command = program.command(name).description(summary);
    if (name === named) (await load()).define(command.addHelpText('after', examplesFor(name)));
  }
  await program.parseAsync(words, { from: 'user' });
}
