/** The value that this share of the values lie below; 0 for none. */
export const quantile = (values: ArrayLike<number>, share: number): number =>
  Float64Array.from(values).sort()[Math.min(values.length - 1, Math.floor(share * values.length))] ?? 0;

export const median = (values: ArrayLike<number>): number => quantile(values, 0.5);
