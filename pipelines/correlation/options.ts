// Which options of a correlation go together.
import { refuseUnused } from '../options.js';
import type { RepairSettings } from './repair.js';

/** The options of the pointwise estimates, and those of their repair. */
export const ESTIMATE_OPTIONS = ['correlation'];
export const REPAIR_OPTIONS = ['repair', 'shrink'];

export function checkCorrelationOptions({ repair, shrink }: RepairSettings, options: object | undefined): void {
  if (repair === 'none' && shrink > 0) refuseUnused(options, ['shrink'], 'without a repair');
}
