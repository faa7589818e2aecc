// The little linear algebra that registration needs. Square matrices are flat, row by row.

/** Eigenvalues of a symmetric matrix, ascending, with their unit vectors. Jacobi's method. */
export function eigen(matrix: ArrayLike<number>): { value: number; vector: number[] }[] {
  const n = Math.sqrt(matrix.length);
  const a = Float64Array.from(matrix);
  const vectors = a.map((_, at) => (at % (n + 1) === 0 ? 1 : 0));
  const turn = (m: Float64Array, p: number, q: number, step: number, c: number, s: number): void => {
    for (let k = 0; k < n; k++, p += step, q += step) {
      const first = m[p];
      m[p] = c * first - s * m[q];
      m[q] = s * first + c * m[q];
    }
  };
  for (let sweep = 0, turned = true; turned && sweep < 30; sweep++) {
    turned = false;
    for (let p = 0; p < n; p++) {
      for (let q = p + 1; q < n; q++) {
        if (Math.abs(a[p * n + q]) <= 1e-15 * (Math.abs(a[p * n + p]) + Math.abs(a[q * n + q]))) continue;
        const angle = Math.atan((2 * a[p * n + q]) / (a[q * n + q] - a[p * n + p])) / 2;
        const [c, s] = [Math.cos(angle), Math.sin(angle)];
        turn(a, p, q, n, c, s);
        turn(a, p * n, q * n, 1, c, s);
        turn(vectors, p * n, q * n, 1, c, s);
        turned = true;
      }
    }
  }
  return Array.from({ length: n }, (_, at) => ({
    value: a[at * (n + 1)],
    vector: [...vectors.subarray(at * n, (at + 1) * n)],
  })).sort((first, second) => first.value - second.value);
}

/**
 * Solves a positive definite system by Cholesky's method, in place. `rows[i]` ends at the diagonal and may leave out
 * leading zeros, which makes a chain of stations cheap.
 */
export function solve(rows: Float64Array[], right: Float64Array): Float64Array {
  const starts = rows.map((row, i) => i + 1 - row.length);
  rows.forEach((row, i) => {
    const start = starts[i];
    for (let j = start; j <= i; j++) {
      const other = rows[j];
      const from = starts[j];
      let sum = row[j - start];
      for (let k = Math.max(start, from); k < j; k++) sum -= row[k - start] * other[k - from];
      row[j - start] = j < i ? sum / other[j - from] : Math.sqrt(Math.max(sum, 1e-12));
    }
    for (let k = start; k < i; k++) right[i] -= row[k - start] * right[k];
    right[i] /= row[i - start];
  });
  for (let i = rows.length - 1; i >= 0; i--) {
    right[i] /= rows[i][i - starts[i]];
    for (let k = starts[i]; k < i; k++) right[k] -= rows[i][k - starts[i]] * right[i];
  }
  return right;
}
