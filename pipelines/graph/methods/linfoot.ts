// Between the correlation of a Gaussian pair and its mutual information (Linfoot 1957).

export function linfoot(information: number): number {
  return Math.sqrt(-Math.expm1(-2 * information));
}

export function informationOf(correlation: number): number {
  return -0.5 * Math.log1p(-correlation * correlation);
}
