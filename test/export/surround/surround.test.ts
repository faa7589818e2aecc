import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { withJob } from '../../../core/base/jobs/job.ts';
import { readPainted } from '../../../core/export/surround/paint.ts';
import { mapSurrounds } from '../../../core/export/surround/surround.ts';
import { cellScan, sweptCells } from '../../support/grids.ts';

test('a station with only coordinates is shaded by its shape, and its scratch files end with it', async () => {
  // A wall 5 m away along +X.
  const cells = sweptCells(60, 60, (column, row) => {
    const [azimuth, elevation] = [(column - 29.5) / 25, (row - 29.5) / 60];
    return [azimuth, elevation, 5 / Math.cos(azimuth) / Math.cos(elevation)];
  });
  const scan = cellScan(60, 60, cells);
  scan.header.fields = scan.header.fields.filter(({ role }) => role !== 'intensity');
  await withJob({}, async (job) => {
    const [{ path, horizon }] = await mapSurrounds([scan], [64, 64], job, async ({ painted }) => ({
      path: painted.path,
      horizon: readPainted(painted, { x: 0, y: 16, width: 64, height: 1 }),
    }));
    expect(existsSync(path)).toBe(false);
    const [behind, slanted, square] = [0, 22, 32].map((x) => horizon[x] & 255);
    expect(behind).toBe(0);
    expect(slanted).toBeGreaterThan(100);
    expect(square).toBeGreaterThan(slanted + 40);
  });
});
