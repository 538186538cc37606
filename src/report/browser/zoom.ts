// Zooms and pans a picture through its view box.

const MOST_ZOOM = 40;
const LEAST_DRAG = 4;

export class Zoom {
  /** Whether the latest press moved the picture, and so was no click. */
  wasDragged = false;
  private readonly svg: SVGSVGElement;
  private readonly whole: DOMRect;

  constructor(svg: SVGSVGElement) {
    this.svg = svg;
    this.whole = DOMRect.fromRect(svg.viewBox.baseVal);
    svg.setAttribute('tabindex', '0');
    svg.addEventListener('wheel', (event) => this.onWheel(event), { passive: false });
    svg.addEventListener('pointerdown', (event) => this.onPress(event));
  }

  reset(): void {
    this.show(this.whole.x, this.whole.y, this.whole.width);
  }

  /** `fixed` stays where it is on the screen. */
  scale(factor: number, fixed?: DOMPoint): void {
    const { x, y, width, height } = this.svg.viewBox.baseVal;
    const point = fixed ?? new DOMPoint(x + width / 2, y + height / 2);
    const share = Math.max(width / factor, this.whole.width / MOST_ZOOM) / width;
    if (share * width >= this.whole.width) this.reset();
    else this.show(point.x - share * (point.x - x), point.y - share * (point.y - y), share * width);
  }

  /** Brings a point to the middle, no smaller than it was drawn. */
  centre(point: DOMPoint): void {
    const magnification = this.svg.getScreenCTM()!.a;
    if (magnification < 1) this.scale(1 / magnification);
    const { width, height } = this.svg.viewBox.baseVal;
    if (width < this.whole.width - 1) this.show(point.x - width / 2, point.y - height / 2, width);
  }

  pointOf({ clientX, clientY }: MouseEvent): DOMPoint {
    return new DOMPoint(clientX, clientY).matrixTransform(this.svg.getScreenCTM()!.inverse());
  }

  private show(x: number, y: number, width: number): void {
    this.svg.setAttribute('viewBox', `${x} ${y} ${width} ${(width * this.whole.height) / this.whole.width}`);
  }

  /** The wheel scrolls the page until the picture has been clicked. A pinch comes with the Ctrl key. */
  private onWheel(event: WheelEvent): void {
    if (!event.ctrlKey && document.activeElement !== this.svg) return;
    event.preventDefault();
    this.scale(2 ** Math.max(-0.5, Math.min(0.5, -event.deltaY / 200)), this.pointOf(event));
  }

  private onPress(press: PointerEvent): void {
    const held = this.pointOf(press);
    const drag = new AbortController();
    this.wasDragged = false;
    const follow = (event: PointerEvent): void => {
      this.wasDragged ||= Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) > LEAST_DRAG;
      const [point, { x, y, width }] = [this.pointOf(event), this.svg.viewBox.baseVal];
      if (this.wasDragged) this.show(x + held.x - point.x, y + held.y - point.y, width);
    };
    addEventListener('pointermove', follow, { signal: drag.signal });
    for (const end of ['pointerup', 'pointercancel'])
      addEventListener(end, () => drag.abort(), { signal: drag.signal });
  }
}
