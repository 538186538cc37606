import { DataError } from '../../kernels/errors.js';
import { CountCopula } from '../counts/count-copula.js';
import { restoreCounts } from '../counts/stored.js';
import { ForestDensity } from '../density/forest-density.js';
import { restoreDensity } from '../density/stored.js';
import { Imputer } from '../imputation/imputer.js';
import { restoreImputer } from '../imputation/stored.js';
import { restoreStream } from '../imputation/stream/stored.js';
import { StreamImputer } from '../imputation/stream/stream-imputer.js';
import { type Job, RUN_SCHEMAS, type RunOptions, runJob } from '../job.js';
import { parseOptions } from '../options.js';
import { CLASSIFIER_METHODS, Classifier } from '../prediction/classifier.js';
import { REGRESSION_METHODS, Regression } from '../prediction/regression.js';
import { restoreFitted } from '../prediction/stored.js';
import { Canonical } from '../projection/canonical.js';
import { Components } from '../projection/components.js';
import { restoreCanonical, restoreComponents } from '../projection/stored.js';
import { quote } from '../wording.js';
import { readEnvelope } from './format.js';

/** Tell them apart by `kind`. */
export type Model =
  Imputer | StreamImputer | Classifier | Regression | Components | Canonical | CountCopula | ForestDensity;

const LOADERS = new Map<string, (job: Job, stored: unknown) => Promise<Model>>([
  ['imputer', async (job, stored) => new Imputer(...(await restoreImputer(job, stored)))],
  ['stream-imputer', async (job, stored) => new StreamImputer(...(await restoreStream(job, stored)))],
  ['classifier', async (job, stored) => new Classifier(...(await restoreFitted(job, stored, CLASSIFIER_METHODS)))],
  ['regression', async (job, stored) => new Regression(...(await restoreFitted(job, stored, REGRESSION_METHODS)))],
  ['components', async (job, stored) => new Components(...(await restoreComponents(job, stored)))],
  ['canonical', async (job, stored) => new Canonical(...(await restoreCanonical(job, stored)))],
  ['count-copula', async (job, stored) => new CountCopula(...(await restoreCounts(job, stored)))],
  ['forest-density', async (job, stored) => new ForestDensity(...(await restoreDensity(job, stored)))],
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
