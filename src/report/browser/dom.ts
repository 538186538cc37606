export function find<Kind extends Element = HTMLElement>(selector: string): Kind {
  return document.querySelector<Kind>(selector)!;
}

export function findAll<Kind extends Element = HTMLElement>(selector: string): Kind[] {
  return [...document.querySelectorAll<Kind>(selector)];
}
