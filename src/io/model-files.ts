import { DataError } from '../../kernels/errors.js';
import { type Model, loadModel } from '../../pipelines/models/load.js';
import { parseOptions } from '../../pipelines/options.js';
import { jsonText } from './formats.js';
import { withInput } from './read/input.js';
import { wholeText } from './read/json.js';
import { READ_SCHEMAS } from './read/options.js';
import { writeFileAtomically } from './write-text.js';

export async function readModel(path: string): Promise<Model> {
  const text = await withInput(path, parseOptions(READ_SCHEMAS), (input) => wholeText(input, 'Fit a smaller model.'));
  if (!/^\s*\{/.test(text))
    throw new DataError(
      'not-a-model',
      `${path} is not a saved model. Give the file that \`save\` wrote, before the table.`,
    );
  try {
    return await loadModel(JSON.parse(text));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new DataError(
      'damaged-model',
      `${path} is not a whole saved model: ${error.message}. Restore it, or fit the model again.`,
    );
  }
}

export function writeModel(path: string, model: Model): Promise<void> {
  return writeFileAtomically(path, jsonText(model.toJSON()));
}
