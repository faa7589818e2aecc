import { describe, expect, test } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { summariseScan } from '../../core/operations/describe.ts';
import { fieldWithRole } from '../../core/scan/field.ts';
import type { Scan } from '../../core/scan/scan.ts';
import { applyOperations } from '../../core/operations/apply.ts';
import { exportE57 } from '../../core/export/e57/export.ts';
import { exportStack } from '../../core/export/stack/export.ts';
import { sampleScans } from '../../core/project/sample/sample.ts';
import { noPdal, pdalColumns } from '../support/pdal.ts';
import { expected, noScans, openScans, readColumns, runExporter, scanPath } from '../support/scans.ts';
import { greys, rowScan, textPly, XYZ } from '../support/values.ts';

async function written(scans: Scan[], options = {}) {
  const { path, warnings } = await runExporter(exportE57, scans, options);
  return { path: path('out.e57'), warnings, scans: await openScans(path('out.e57')) };
}

const floatIndices = () =>
  textPly(`${XYZ}, float scalar_row, double scalar_column, float returnIndex, float returnCount`, [
    '1 0 0 -1 70000 0 2',
    '1 0 1 0 70001 1 2',
  ]);
const notFinite = () => textPly(XYZ, ['1 2 3', 'inf -inf -inf', 'nan nan nan', '4 5 6']);
const atOrigin = () => textPly(XYZ, ['1 2 3', '0 0 0', '0 0 0', '4 5 6']);
const halfFlagged = () =>
  rowScan([
    ['x', 'float32', [1, NaN, 7, 4]],
    ['invalid', 'uint8', [0, 0, 1, 0], { minimum: 0, maximum: 1 }],
  ]);

test('rows, columns and returns are integers, whatever they were', async () => {
  const [scan] = (await written([await floatIndices()])).scans;
  const columns = await readColumns(scan);
  for (const [role, values] of [
    ['row', [-1, 0]],
    ['column', [70000, 70001]],
    ['returnIndex', [0, 1]],
    ['returnCount', [2, 2]],
  ] as const) {
    const { name, storage, scale } = fieldWithRole(scan.header.fields, role)!;
    expect([storage, scale, [...columns[name]]]).toEqual([expect.stringContaining('int'), undefined, values]);
  }
  const scaled = rowScan([['row', 'uint8', [0, 0], { scale: 1, offset: 0 }]]);
  expect(fieldWithRole((await written([scaled])).scans[0].header.fields, 'row')?.scale).toBeUndefined();
});

test.each<[string, () => Scan | Promise<Scan>, number[]]>([
  ['that are not finite', notFinite, [0, 2, 2, 0]],
  ['at the origin of a cloud', atOrigin, [0, 2, 2, 0]],
  ['at the origin of a grid', () => rowScan([['x', 'float64', [0, 1]]]), [2, 0]],
  ['among flagged ones', halfFlagged, [0, 2, 1, 0]],
  [
    'of a scan whose pose is baked',
    async () => {
      const scan = await atOrigin();
      return {
        ...scan,
        header: { ...scan.header, pose: { matrix: [2, 0, 0, 0, 2, 0, 0, 0, 2], translation: [0, 0, 0] } },
      };
    },
    [0, 2, 2, 0],
  ],
])('misses %s are marked, and the next scan is whole', async (_, make, states) => {
  const { scans, warnings } = await written([await make(), rowScan([['x', 'float64', [8, 9]]])]);
  expect([...(await readColumns(scans[0])).cartesianInvalidState]).toEqual(states);
  expect([...(await readColumns(scans[1])).cartesianX]).toEqual([8, 9]);
  expect(warnings.join()).toContain('are marked invalid');
});

describe.skipIf(noPdal)('libE57Format, through PDAL,', () => {
  /** It reads as many points as we do. To it, the unmarked misses of a `copied` E57 are points too. */
  async function opens(scans: Scan[], options = {}, copied = false) {
    const { path } = await written(scans, options);
    let points = 0;
    for (const scan of scans) points += (await withJob({}, (job) => summariseScan(scan, job))).points;
    const columns = pdalColumns(path);
    const { X = [], Y, Z, Omit } = columns;
    const unmarked = (at: number) =>
      copied && X[at] === 0 && Y[at] === 0 && Z[at] === 0 && scans.some(({ header }) => header.grid);
    expect(X.filter((_, at) => !Omit?.[at] && !unmarked(at)).length).toBe(points);
    return columns;
  }

  const sample = () => sampleScans({ stations: 2, columns: 24, rows: 12 });
  const operated = (operations: Parameters<typeof applyOperations>[1]) =>
    withJob({}, async (job) => [await applyOperations(sample()[0], operations, job)]);

  test.each<[string, () => Promise<Scan[]>]>([
    ['merged stations', async () => sample()],
    ['a cleaned station', () => operated([{ type: 'range', max: 6 }])],
    ['a stack', async () => openScans((await runExporter(exportStack, [sample()[0]])).path('out.stack'))],
    ['indices that were floats', async () => [await floatIndices()]],
    ['misses that were not finite', async () => [await notFinite()]],
    ['misses that were at the origin', async () => [await atOrigin()]],
    ['a flat cloud', async () => [await textPly('int x, int y', ['1 2', '3 4'])]],
    [
      'odd names',
      async () => [
        await textPly(`${XYZ}, float 1a, short a:b, char <é>, uint a/b`, ['1 2 3 4 5 6 7'], ['comment ]]>']),
      ],
    ],
  ])('opens %s', async (_, make) => void (await opens(await make())));

  test('opens a file with an index packet', async () => void (await opens(sample(), { indexPacket: true })));

  test.each([
    ['8 bits in 16', greys('uint16', [0, 255])],
    ['fractions', greys('float32', [0, 1])],
  ])('finds white in colour of %s', async (_, values) => {
    expect((await opens([rowScan(values)])).Red).toEqual([0, 65535]);
  });

  test.skipIf(noScans).each(Object.keys(expected))('opens what is written of %s', async (name) => {
    const scans = await openScans(scanPath(name));
    if (scans.length > 0 && scans[0].header.fields.length === 0)
      await expect(written(scans)).rejects.toThrow('no points');
    else await opens(scans, {}, name.endsWith('.e57'));
  });
});
