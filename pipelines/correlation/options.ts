// Which options of a correlation go together.
import { refuseUnused } from '../options.js';
import { type RepairSettings, missingRepairLambda } from './repair.js';

/** The options of the pointwise estimates, and those of their repair. */
export const ESTIMATE_OPTIONS = ['correlation', 'quantile', 'trim'];
export const REPAIR_OPTIONS = ['repair', 'repairLambda', 'shrink'];

interface Chosen extends RepairSettings {
  readonly correlation?: string;
  readonly matrix?: boolean;
}

export function checkEstimateOptions(correlation: string | undefined, options: object | undefined): void {
  if (correlation !== 'gmad' && correlation !== 'gqne')
    refuseUnused(options, ['quantile'], 'unless `correlation` is gmad or gqne');
  if (correlation !== 'trimmed') refuseUnused(options, ['trim'], 'unless `correlation` is trimmed');
}

export function checkCorrelationOptions(settings: Chosen, options: object | undefined): void {
  const { correlation, repair, repairLambda, shrink, matrix } = settings;
  checkEstimateOptions(correlation, options);
  if (repair !== 'sparse') refuseUnused(options, ['repairLambda'], 'unless `repair` is sparse');
  else if (matrix && repairLambda === undefined) throw missingRepairLambda();
  if (repair === 'none' && shrink > 0) refuseUnused(options, ['shrink'], 'without a repair');
}
