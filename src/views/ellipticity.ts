import type { EllipticityTest } from '../../pipelines/correlation/ellipticity.js';
import { alignColumns, printable } from '../../pipelines/display/plain-text.js';
import { counted, listed, rounded } from '../../pipelines/wording.js';
import { describeShape } from './pieces.js';
import type { View } from './view.js';

const MOST_COLUMNS_SHOWN = 20;
const HEADER = ['column', 'kept', 'rejected pairs', 'least p-value', 'with'];

interface Verdict {
  readonly name: string;
  readonly rejected: number;
  readonly least: number;
  /** The other column of its worst pair, or null if no pair shows anything. */
  readonly partner: string | null;
}

function verdictsOf({ pValues, alpha }: EllipticityTest): Verdict[] {
  return pValues.names.map((name, j) => {
    const row = pValues.getRow(j);
    const least = Math.min(...row);
    const partner = least < 1 ? pValues.names[row.indexOf(least)] : null;
    return { name, rejected: row.filter((pValue) => pValue < alpha).length, least, partner };
  });
}

function showDropped(result: EllipticityTest, writer: string): string[] {
  const { kept, dropped } = result;
  if (dropped.length === 0) return ['Screening keeps every column.'];
  const worst = verdictsOf(result)
    .filter(({ rejected }) => rejected > 0)
    .toSorted((a, b) => b.rejected - a.rejected || a.least - b.least)
    .slice(0, MOST_COLUMNS_SHOWN)
    .map(({ name, rejected, least, partner }) => [name, `${rejected}`, rounded(least), partner!]);
  const rest = dropped.length > worst.length ? ` (${writer} writes them all)` : '';
  return [
    `Screening drops ${counted(dropped.length, 'column')}${rest}:`,
    ...alignColumns([HEADER.toSpliced(1, 1), ...worst], 'lrrl'),
    '',
    `It keeps ${kept.length > 0 ? printable(listed(kept)) : 'none'}.`,
  ];
}

export function viewEllipticity(result: EllipticityTest): View {
  const { n, columns, alpha, pValue, tested, rejected } = result;
  return {
    document: () => result,
    rows: () => [
      HEADER,
      ...verdictsOf(result).map(({ name, rejected: count, least, partner }) => [
        name,
        `${count === 0}`,
        count,
        least,
        partner,
      ]),
    ],
    summary: (writer) => [
      ...describeShape(n, columns),
      '',
      `Ellipticity is rejected for ${rejected} of ${counted(tested, 'pair')} at alpha ${alpha}. The least adjusted p-value is ${rounded(pValue)}.`,
      ...showDropped(result, writer),
    ],
  };
}
