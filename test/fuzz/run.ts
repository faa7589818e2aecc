// node test/fuzz/run.ts [--cases N] [--seed S] [--first N]
// A case follows from the seed and its number, so `--first N --cases 1` runs one again.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { ROOT } from '../support/paths.ts';
import { fuzz } from './fuzz.ts';

const { values } = parseArgs({
  options: {
    cases: { type: 'string', default: '100000' },
    seed: { type: 'string', default: '1' },
    first: { type: 'string', default: '0' },
  },
});
const [cases, seed, first] = [values.cases, values.seed, values.first].map(Number);
if (![cases, seed, first].every((value) => Number.isSafeInteger(value) && value >= 0)) {
  throw new Error('--cases, --seed and --first take whole numbers.');
}

const KEPT = join(ROOT, 'test-results/fuzz');
const seen = new Set<string>();

const { counts, faults } = await fuzz({
  cases,
  seed,
  first,
  onProgress: (done) => console.log(`${done} of ${cases} cases`),
  onFault({ number, name, bytes, fault }) {
    const where = /^ +at .*core.*$/m.exec(fault)?.[0] ?? number.toString();
    if (seen.has(where)) return;
    seen.add(where);
    const path = join(KEPT, `${seed}-${number}-${name.replace(/[\\/]/g, '-')}`);
    mkdirSync(KEPT, { recursive: true });
    writeFileSync(path, bytes);
    console.log(`Case ${number}, kept as ${path}: ${fault}\n`);
  },
});
console.table(counts);
console.log(`${faults.length} faults in ${cases} cases with seed ${seed}`);
process.exitCode = faults.length > 0 ? 1 : 0;
