import { DataError } from '../../kernels/errors.js';
import { Imputer } from '../imputation/imputer.js';
import { restoreImputer } from '../imputation/stored.js';
import { restoreStream } from '../imputation/stream/stored.js';
import { StreamImputer } from '../imputation/stream/stream-imputer.js';
import { type Job, RUN_SCHEMAS, type RunOptions, runJob } from '../job.js';
import { parseOptions } from '../options.js';
import { quote } from '../wording.js';
import { readEnvelope } from './format.js';

/** Tell them apart by `kind`. */
export type Model = Imputer | StreamImputer;

const LOADERS = new Map<string, (job: Job, stored: unknown) => Promise<Model>>([
  ['imputer', async (job, stored) => new Imputer(...(await restoreImputer(job, stored)))],
  ['stream-imputer', async (job, stored) => new StreamImputer(...(await restoreStream(job, stored)))],
]);

/**
 * Checks a saved model and brings it back.
 *
 * @example
 * const imputer = await loadModel(JSON.parse(await readFile('model.json', 'utf8')));
 */
export async function loadModel(stored: unknown, options?: RunOptions): Promise<Model> {
  const settings = parseOptions(RUN_SCHEMAS, options);
  const kind = readEnvelope(stored);
  const load = LOADERS.get(kind);
  if (load === undefined)
    throw new DataError('newer-model', `This release has no model of the kind ${quote(kind)}. Upgrade sklar.`);
  return (await runJob(settings, async (job) => ({ model: await load(job, stored) }))).model;
}
