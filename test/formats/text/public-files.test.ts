import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { withJob } from '../../../core/base/jobs/job.ts';
import { summariseScan } from '../../../core/operations/describe.ts';
import { openScans, scanPath } from '../../support/scans.ts';

const cloudPath = (name: string) => scanPath(`../clouds/${name}`);
const expected = existsSync(cloudPath('')) ? JSON.parse(readFileSync(cloudPath('expected.json'), 'utf8')) : {};
const names = Object.keys(expected).filter((name) => !/\.la[sz]$/.test(name));

describe.skipIf(names.length === 0)('public PTS, text and PCD files', () => {
  test.each(names)('%s has the values that another reader finds', async (name) => {
    const { count, cells = count, width, height, ...rest } = expected[name];
    const [scan] = await openScans(cloudPath(name));
    const { points, records, grid, fields } = await withJob({}, (job) => summariseScan(scan, job));
    expect([points, records, grid]).toEqual([count, cells, width > 1 ? { columns: width, rows: height } : null]);
    for (const role of Object.keys(rest).filter((key) => key !== 'reader')) {
      const { min, max, sum } = rest[role];
      expect(fields.find((field) => field.role === role)).toMatchObject({ min, max, sum: expect.closeTo(sum, 4) });
    }
  });
});
