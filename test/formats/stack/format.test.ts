import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { withJob } from '../../../core/base/jobs/job.ts';
import { pointsOf } from '../../../core/scan/points.ts';
import type { Scan } from '../../../core/scan/scan.ts';
import { diffScanPair } from '../../../core/operations/diff/diff.ts';
import { sampleScans } from '../../../core/project/sample/sample.ts';
import { ROOT } from '../../support/paths.ts';
import { openScans, readColumns, tempFolder } from '../../support/scans.ts';
import { noGdal, noPython, python, run } from '../images/support.ts';
import { FROZEN } from './frozen-scans.ts';
import { allCells, expectSameRecords, smallScan, stackOf } from './support.ts';

describe.each(Object.entries(FROZEN))('the stored %s stack of version 1', (name, scan) => {
  const stored = join(ROOT, `test/fixtures/stack-v1/${name}.stack`);

  it('is still the scan that it was', async () => {
    const [stacked] = await openScans(stored);
    await expectSameRecords(stacked, scan);
    expect(await withJob({}, (job) => diffScanPair(scan, stacked, job))).toEqual([]);
    expect(stacked.changed).toBeUndefined();
  });

  it('is still known by the checksums of its values', async () => {
    const copy = tempFolder();
    cpSync(stored, copy, { recursive: true });
    const manifest = join(copy, 'stack.json');
    writeFileSync(manifest, readFileSync(manifest, 'utf8').replace(/"stamp":\d+/g, '"stamp":0'));
    expect((await openScans(copy))[0].changed).toBeUndefined();
  });
});

async function pointsIn(scan: Scan) {
  const { fields, records } = scan.header;
  const columns = await readColumns(scan);
  const { x, y, z, valid } = pointsOf(fields, { records, columns: new Map(Object.entries(columns)) });
  return Array.from(valid, (_, n) => [x[n], y[n], z[n], columns.high?.[n]] as number[]).filter((_, n) => valid[n]);
}

describe.skipIf(noPython)('the examples of the manual', () => {
  const manual = readFileSync(join(ROOT, 'docs/stack.md'), 'utf8');
  const [reading, editing, checksum] = Array.from(manual.matchAll(/```python\n(.*?)```/gs), (match) => match[1]);

  it('read and edit a stack', async () => {
    const [scan] = sampleScans({ columns: 90, rows: 40, stations: 1 });
    const stack = await stackOf(scan, 'upright');
    const [count, ...mean] = String(python(reading + editing, stack.folder))
      .split(' ')
      .map(Number);
    const points = await pointsIn(scan);
    expect(count).toBe(points.length);
    expect(mean).toEqual(
      [0, 1, 2].map((axis) => expect.closeTo(points.reduce((sum, it) => sum + it[axis], 0) / count, 9)),
    );
    const near = points.filter(([x, y, z]) => Math.hypot(x, y, z) <= 5).map(([x, y, z]) => [x, y, z, Number(z > 0)]);
    expect(near.length).toBeGreaterThan(100);
    expect(await pointsIn(await stack.open())).toEqual(near);
  });

  it('compute the checksums of the values that tifffile and Pillow read', async () => {
    const stack = await stackOf(smallScan([...allCells().slice(5), [9, 9]]));
    const script = `${reading}${checksum}
for layer in json.loads((folder / 'stack.json').read_bytes())['layers']:
    for image in layer['images']:
        path = folder / layer['folder'] / image['file']
        values = tifffile.imread(path) if path.suffix == '.tif' else numpy.array(Image.open(path))
        print(checksum(values) == image['checksum'])`;
    expect(String(python(script, stack.folder)).match(/True|False/g)).toEqual(Array(22).fill('True'));
  });
});

it.skipIf(noGdal)('gives GDAL the real value of a cell', async () => {
  const stack = await stackOf(smallScan());
  const report = String(run('gdallocationinfo', stack.path('x.tif'), '2', '1'));
  expect(Number(/Descaled Value: (\S+)/.exec(report)![1])).toBeCloseTo((9173 * 25 - 1e6) * 1e-6 + 0.5, 12);
});
