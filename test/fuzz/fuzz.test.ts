import { expect, it } from 'vitest';
import { fuzz } from './fuzz.ts';

it('reads or refuses mutated files of every format, in bounded time and memory', async () => {
  const { counts, faults } = await fuzz({ seed: 1, cases: 2000 });
  expect(faults.map(({ number, name, fault }) => `case ${number}, ${name}: ${fault}`)).toEqual([]);
  // Both outcomes are common only if the mutations bite, yet get past the checksums.
  for (const { read, refused } of Object.values(counts))
    expect(Math.min(read, refused) / (read + refused)).toBeGreaterThan(0.1);
});
