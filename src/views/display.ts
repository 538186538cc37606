// How results show in the REPL and in notebooks.
import { type InspectOptions, inspect } from 'node:util';
import { Table } from '../../pipelines/data/table.js';
import { type Child, element, toText } from '../../pipelines/display/markup.js';
import { printable } from '../../pipelines/display/plain-text.js';
import { type Forms, JUPYTER, inspected } from '../../pipelines/display/preview.js';
import type { Reported } from '../../pipelines/job.js';
import { LabelledMatrix } from '../../pipelines/labelled-matrix.js';
import { Figure } from './figure.js';
import { findView, viewOf } from './view-of.js';
import { type View, draw } from './view.js';

const MOST_LINES = 32;
/** A wider picture is slow to make and to store, so it is drawn only on request. */
const MOST_COLUMNS_DRAWN = 150;

function summaryOf(view: View): string {
  const lines = view.summary('writeResult');
  if (lines.length <= MOST_LINES) return lines.join('\n');
  return [...lines.slice(0, MOST_LINES - 7), '…', ...lines.slice(-4)].join('\n');
}

function warningsOf(result: object): string[] {
  return ((result as Partial<Reported>).warnings ?? []).map(({ message }) => `Warning: ${printable(message)}`);
}

function toPlainText(result: object, view: View): string {
  return [summaryOf(view), '', ...warningsOf(result), `Fields: ${Object.keys(result).join(', ')}`].join('\n');
}

function widthOf(result: object): number {
  const { columns, precision } = result as { columns?: unknown[]; precision?: LabelledMatrix };
  return 'validation' in result ? 0 : (columns?.length ?? precision?.rows ?? 0);
}

async function pictureOf(result: object, { plots = {} }: View): Promise<Child> {
  const [first] = Object.values(plots);
  if (first === undefined) return null;
  if (widthOf(result) > MOST_COLUMNS_DRAWN) return element('p', {}, 'plot(result) draws it.');
  const { svg } = await draw(first);
  return element('div', { style: 'overflow:auto' }, svg);
}

/**
 * A result as a piece of HTML: its picture, its summary and its warnings. Deno's notebooks call for it by themselves.
 *
 * @example
 * tslab.display.html(await toHtml(graph));
 */
export async function toHtml(result: object): Promise<string> {
  if (result instanceof Figure) return result.svg;
  if (result instanceof Table || result instanceof LabelledMatrix) return result[JUPYTER]()['text/html'];
  const view = await viewOf(result);
  if (view.page !== undefined) {
    const style = 'width:100%;height:800px;border:0';
    return element('iframe', { title: 'Report', sandbox: 'allow-scripts', srcdoc: view.page, style }).text;
  }
  const warnings = warningsOf(result).map((warning) => element('p', {}, warning));
  return toText(element('div', {}, await pictureOf(result, view), element('pre', {}, summaryOf(view)), warnings));
}

/** The methods are not enumerable, so copies and JSON hold the fields alone. */
function addDisplay(result: object): void {
  if (Array.isArray(result)) return result.forEach(addDisplay);
  const plainText = (): string => toPlainText(result, findView(result)!);
  Object.defineProperties(result, {
    [inspect.custom]: { value: (depth: number, options: InspectOptions) => inspected(plainText(), depth, options) },
    [JUPYTER]: {
      value: async (): Promise<Forms> => ({ 'text/plain': plainText(), 'text/html': await toHtml(result) }),
    },
  });
}

/** The same function, with results that print as summaries. */
export function shown<Call extends (...parameters: never[]) => Promise<object>>(call: Call): Call {
  async function wrapped(...parameters: never[]): Promise<object> {
    const result = await call(...parameters);
    addDisplay(result);
    return result;
  }
  return Object.defineProperty(wrapped, 'name', { value: call.name }) as Call;
}
