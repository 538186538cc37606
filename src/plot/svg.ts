// What all plots are made of. They use attributes and no style sheet, so any editor or page shows them alike.
import { type Attributes, type Child, type Markup, element, emptyElement } from '../../pipelines/display/markup.js';
import { shortened } from '../../pipelines/display/plain-text.js';
import { INK } from './colours.js';

const MARGIN = 16;
export const FONT_SIZE = 12;
const LONGEST_LABEL = 32;
const NOTE_LINE = 16;

export interface Drawing {
  /** For screen readers. */
  readonly title: string;
  readonly width: number;
  readonly height: number;
  readonly body: Child;
  /** Lines below the picture. */
  readonly notes?: readonly string[];
}

/** In ems, a little above those of Helvetica. */
const WIDTHS: readonly [RegExp, number][] = [
  [/\p{M}/u, 0],
  [/[ijlI.,:;'|!]/, 0.27],
  [/[ftr()[\] /-]/, 0.34],
  [/[mwMW%@…]/, 0.92],
  [/\p{Lu}/u, 0.73],
  [/[ -\u2dff]/, 0.57],
];

export function textWidth(text: string, size = FONT_SIZE): number {
  return [...text].reduce((sum, letter) => sum + size * (WIDTHS.find(([kind]) => kind.test(letter))?.[1] ?? 1.05), 0);
}

export function widest(texts: readonly string[], size = FONT_SIZE): number {
  return texts.reduce((most, text) => Math.max(most, textWidth(text, size)), 0);
}

export function labelOf(name: string): string {
  return shortened(name, LONGEST_LABEL);
}

/** `y` is the middle of the line. Editors ignore `dominant-baseline`, so the shift is made here. */
export function caption(content: string, x: number, y: number, attributes: Attributes = {}, size = FONT_SIZE): Markup {
  return element('text', { x, y: y + 0.35 * size, 'font-size': size, ...attributes }, content);
}

export const ENDING = { 'text-anchor': 'end' };
export const CENTRED = { 'text-anchor': 'middle' };

export function rectangle(x: number, y: number, width: number, height: number, attributes: Attributes): Markup {
  return emptyElement('rect', { x, y, width, height, ...attributes });
}

export function segment(x1: number, y1: number, x2: number, y2: number, attributes: Attributes): Markup {
  return emptyElement('line', { x1, y1, x2, y2, ...attributes });
}

export function moved(x: number, y: number, ...children: Child[]): Markup {
  return element('g', { transform: `translate(${x.toFixed(1)} ${y.toFixed(1)})` }, children);
}

/** With a true minus sign. */
export function numberText(value: number, decimals?: number): string {
  const text = decimals === undefined ? String(Number(value.toPrecision(8))) : value.toFixed(decimals);
  return text.replace(/^-(?=[0.]*$)/, '').replace('-', '−');
}

export function toSvg({ title, body, notes = [], ...size }: Drawing): Markup {
  const width = Math.ceil(Math.max(size.width, widest(notes)) + 2 * MARGIN);
  const height = Math.ceil(size.height + NOTE_LINE * notes.length + (notes.length > 0 ? 8 : 0) + 2 * MARGIN);
  const lines = notes.map((note, k) => caption(note, 0, size.height + NOTE_LINE * (k + 1), { fill: INK.soft }));
  return element(
    'svg',
    {
      xmlns: 'http://www.w3.org/2000/svg',
      width,
      height,
      viewBox: `0 0 ${width} ${height}`,
      role: 'img',
      'aria-label': title,
      'font-family': 'Helvetica, Arial, sans-serif',
      fill: INK.strong,
    },
    rectangle(0, 0, width, height, { fill: '#fff' }),
    moved(MARGIN, MARGIN, body, lines),
  );
}
