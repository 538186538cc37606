// The options that say where tasks run and where they are kept. None changes a result.
import * as v from 'valibot';
import { NOT_NEGATIVE } from '../options.js';

export interface TaskOptions {
  /** A redis:// or rediss:// URL. The tasks then run on the processes of `sklar worker`, and not on local threads. */
  readonly queue?: string;
  /** The seconds to wait for a worker, or for a lost Redis to return. Default 120. */
  readonly wait?: number;
  /** A folder that keeps finished tasks. The same call resumes from it. */
  readonly checkpoint?: string;
}

export const TASK_SCHEMAS = {
  queue: v.optional(v.string('a URL such as redis://localhost:6379')),
  wait: v.optional(NOT_NEGATIVE, 120),
  checkpoint: v.optional(v.pipe(v.string('the path of a folder'), v.nonEmpty('the path of a folder'))),
};
