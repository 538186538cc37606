import type { EngineWarning } from '../contract.js';

/** Counts the proposals of a job that the cpu solvers had to finish. */
export class Shortfalls {
  private fits = 0;
  private finished = 0;

  record(wasFinished: boolean): void {
    this.fits++;
    this.finished += Number(wasFinished);
  }

  warnings(precision: 'float32' | 'float64'): EngineWarning[] {
    if (this.finished === 0) return [];
    const problem = `The proximal solver did not reach the tolerance in ${precision} for ${this.finished} of ${this.fits} fits.`;
    return [{ code: 'finished-on-cpu', message: `${problem} The cpu device finished them.` }];
  }
}
