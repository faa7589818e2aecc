import { execFileSync, spawnSync } from 'node:child_process';

/** PDAL reads E57 with libE57Format. Debian has no PDAL, so it is required only where .ci/run could install it. */
export const noPdal = !spawnSync('pdal', ['--drivers'], { encoding: 'utf8' }).stdout?.includes('readers.e57');
if (noPdal && process.env.SCANFOLD_REQUIRE_PDAL) throw new Error('The tests need pdal with its E57 reader.');
if (noPdal) console.warn('SKIPPING tests that need pdal with its E57 reader.');

export const pdal = (...words: string[]) => execFileSync('pdal', words, { encoding: 'utf8', maxBuffer: 1 << 28 });

/** The values that PDAL reads, by its names for them. */
export function pdalColumns(path: string) {
  const text = pdal('translate', path, 'STDOUT', '-w', 'writers.text', '--writers.text.precision=9');
  const [names, ...rows] = text
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  return Object.fromEntries(
    names.map((name, at) => [name.replaceAll('"', ''), rows.map((row) => Number(row[at]))]),
  ) as Record<string, number[]>;
}
