import type { Command } from 'commander';
import {
  type ColumnDescription,
  type DescribeOptions,
  type Description,
  describeTable,
} from '../../../pipelines/data/describe.js';
import { counted, listed } from '../../../pipelines/wording.js';
import type { Row } from '../../io/formats.js';
import { type TableFlags, analyse } from '../analyse.js';
import { addRunFlags, addTableFlags } from '../flags.js';
import { asLines, checkOutputs, present } from '../output.js';
import { alignColumns } from '../terminal-text.js';

const TRUNCATIONS = { lower: 'mass at the lowest', upper: 'mass at the highest', both: 'mass at both ends' };

function describeValues({ levels, range, truncation, leftOut }: ColumnDescription): string {
  if (leftOut !== null) return `left out: ${leftOut}`;
  if (levels !== null) return levels.length <= 8 ? levels.join(' < ') : listed(levels);
  const span = (range ?? []).map((value) => Number(value.toPrecision(6))).join(' to ');
  return truncation === null ? span : `${span}, ${TRUNCATIONS[truncation]}`;
}

function summarise({ n, columns }: Description): string[] {
  const rows = columns.map((column) => [
    column.name,
    column.type ?? '',
    `${column.distinct}`,
    `${column.missing}`,
    describeValues(column),
  ]);
  const shape = `${counted(n, 'row')}, ${counted(columns.length, 'column')}`;
  return [shape, '', ...alignColumns([['column', 'type', 'distinct', 'missing', 'values'], ...rows], 'llrrl')];
}

function* tabulate({ columns }: Description): Generator<Row> {
  yield ['name', 'type', 'truncation', 'distinct', 'missing', 'least', 'greatest', 'leftOut'];
  for (const { name, type, truncation, distinct, missing, range, leftOut } of columns) {
    yield [name, type, truncation, distinct, missing, ...(range ?? [null, null]), leftOut];
  }
}

export function define(command: Command): void {
  addRunFlags(addTableFlags(command), 'a row for each column').action(
    async (file: string, flags: TableFlags & DescribeOptions) => {
      await checkOutputs([flags.out], [file]);
      const result = await analyse<DescribeOptions, Description>(file, flags, describeTable);
      await present(
        result,
        { document: () => result, rows: () => tabulate(result), summary: () => asLines(summarise(result)) },
        flags,
      );
    },
  );
}
