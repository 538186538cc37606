import { alignColumns } from '../../pipelines/display/plain-text.js';
import type { StrongestPairs } from '../../pipelines/tiled/strongest-pairs.js';
import { counted } from '../../pipelines/wording.js';
import { recordRows } from '../io/formats.js';
import { describeShape, pairRow } from './pieces.js';
import type { View } from './view.js';

const PAIRS_SHOWN = 40;

function summarise({ n, columns, pairs }: StrongestPairs, writer: string): string[] {
  const rows = pairs
    .slice(0, PAIRS_SHOWN)
    .map(({ source, target, correlation, rows: shared }) => [
      ...pairRow(source, target, correlation),
      counted(shared, 'row'),
    ]);
  const rest =
    pairs.length > PAIRS_SHOWN ? [`and ${pairs.length - PAIRS_SHOWN} weaker ones; ${writer} writes all`] : [];
  const table = rows.length > 0 ? alignColumns(rows, 'llrlr') : [];
  return [...describeShape(n, columns), '', `${counted(pairs.length, 'pair')}, without a repair`, ...table, ...rest];
}

export function viewStrongestPairs(result: StrongestPairs): View {
  return {
    document: () => result,
    rows: () => recordRows(result.pairs, ['source', 'target', 'correlation', 'rows']),
    summary: (writer) => summarise(result, writer),
  };
}
