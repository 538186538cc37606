import { DataError } from '../../kernels/errors.js';
import { type Model, loadModel } from '../../pipelines/models/load.js';
import { jsonText } from './formats.js';
import { readingFrom, wholeText } from './read-table.js';
import { writeFileAtomically } from './write-text.js';

export async function readModel(path: string): Promise<Model> {
  const text = await readingFrom(path, {}, (chunks) => wholeText(chunks, 'Fit a smaller model.'));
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
