// Student's t distribution, for any positive degrees of freedom and for Infinity.

const STEP = 1 / 32;
const REACH = 4.5;

/** The integral of the unnormalised density above t >= 0, by the exp-sinh rule (Takahasi and Mori 1974). */
function massAbove(t: number, freedom: number): number {
  let mass = 0;
  for (let u = -REACH; u <= REACH; u += STEP) {
    const offset = Math.exp((Math.PI / 2) * Math.sinh(u));
    const square = (t + offset) ** 2;
    const depth = freedom === Infinity ? square : (freedom + 1) * Math.log1p(square / freedom);
    mass += Math.exp(-depth / 2) * offset * Math.cosh(u);
  }
  return mass;
}

export function studentTail(t: number, freedom: number): number {
  const tail = massAbove(Math.abs(t), freedom) / (2 * massAbove(0, freedom));
  return t < 0 ? 1 - tail : tail;
}

/** The t with this much above it, for a tail below one half. */
export function studentQuantile(tail: number, freedom: number): number {
  let [low, high] = [-30, 60];
  for (let step = 0; step < 56; step++) {
    const middle = (low + high) / 2;
    if (studentTail(Math.exp(middle), freedom) > tail) low = middle;
    else high = middle;
  }
  return Math.exp(high);
}
