// HTML, SVG and XML in which every string is text. Only what is wrapped as Markup goes in unescaped.
import { printable } from './plain-text.js';

export class Markup {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

export type Child = Markup | string | null | readonly Child[];
export type Attributes = Readonly<Record<string, string | number | null>>;

/** XML cannot hold most control characters or half a surrogate pair, even as references. */
function escaped(text: string): string {
  return text
    .replaceAll(/[&<>"\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`)
    .replaceAll(/\p{Cc}/gu, printable)
    .replaceAll(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd');
}

export function toText(child: Child): string {
  if (typeof child === 'string') return escaped(child);
  return child instanceof Markup ? child.text : (child?.map(toText).join('') ?? '');
}

/** A number is a length or a position, for which two decimals are enough. Null leaves an attribute out. */
function openingOf(name: string, attributes: Attributes): string {
  const pairs = Object.entries(attributes).map(([key, value]) => {
    if (value === null) return '';
    return ` ${key}="${typeof value === 'number' ? Number(value.toFixed(2)) : escaped(value)}"`;
  });
  return `<${name}${pairs.join('')}`;
}

export function element(name: string, attributes: Attributes, ...children: Child[]): Markup {
  return new Markup(`${openingOf(name, attributes)}>${toText(children)}</${name}>`);
}

/** Any element of SVG or XML without content, or one of HTML that never has any. */
export function emptyElement(name: string, attributes: Attributes): Markup {
  return new Markup(`${openingOf(name, attributes)}/>`);
}

/** `alignment` is as for `alignColumns`. */
export function htmlTable([header, ...rows]: readonly (readonly string[])[], alignment: string): Markup {
  const rowOf = (name: string, cells: readonly string[]): Markup => {
    const sideOf = (j: number): string => ((alignment[j] ?? alignment.at(-1)) === 'r' ? 'right' : 'left');
    return element(
      'tr',
      {},
      cells.map((cell, j) => element(name, { style: `text-align:${sideOf(j)}` }, cell)),
    );
  };
  const body = element(
    'tbody',
    {},
    rows.map((cells) => rowOf('td', cells)),
  );
  return element('table', {}, element('thead', {}, rowOf('th', header)), body);
}
