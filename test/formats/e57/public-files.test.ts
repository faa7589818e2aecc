import { describe, expect, it } from 'vitest';
import { withJob } from '../../../core/base/jobs/job.ts';
import { leavesOf, nodeAt } from '../../../core/scan/metadata.ts';
import { UNFLAGGED_MISSES_WARNING } from '../../../core/scan/points.ts';
import { requireGrid } from '../../../core/scan/scan.ts';
import { statisticsOf } from '../../../core/scan/scan-statistics.ts';
import { openScanFile } from '../../../core/formats/open.ts';
import { expected, noScans, openScans, readColumns, scanNames, scanPath } from '../../support/scans.ts';

const headerOf = async (name: string) => (await openScans(scanPath(name)))[0].header;

describe.skipIf(noScans)('public E57 files', () => {
  it.each(scanNames('.e57'))('%s has the values that other readers find', (name) =>
    withJob({}, async (job) => {
      const file = await openScanFile(scanPath(name), job);
      const photos = [...file.photos, ...file.scans.flatMap((scan) => scan.header.photos)];
      expect(photos).toHaveLength(expected[name].images);
      expect(file.scans).toHaveLength(expected[name].scans.length);
      for (const [at, scan] of file.scans.entries()) {
        const { records, fields } = expected[name].scans[at];
        const names = scan.header.fields.map((field) => field.name.replace(/.*:/, ''));
        expect(scan.header.records).toBe(records);
        expect(names).toEqual(Object.keys(fields));
        (await statisticsOf(scan, job)).fields.forEach(({ finite, min, max, sum }, field) => {
          const want = { min: null, max: null, sum: 0, ...fields[names[field]] };
          expect({ finite, min, max }).toEqual({ finite: want.finite, min: want.min, max: want.max });
          expect(Math.abs(sum - want.sum)).toBeLessThanOrEqual(1e-9 + 1e-12 * Math.abs(want.sum));
        });
      }
      for (const [path, leaf] of photos.flatMap((photo) => [...leavesOf(photo.metadata)])) {
        if (leaf.type !== 'blob') continue;
        const bytes = await job.run('scan.blob', leaf.blob);
        expect(bytes).toHaveLength(leaf.blob.length);
        if (path.endsWith('jpegImage'))
          expect([...bytes.subarray(0, 2), ...bytes.subarray(-2)]).toEqual([255, 216, 255, 217]);
      }
    }),
  );

  it.each([
    ['bad_crc', /bad_crc.e57: page 0: the checksum is wrong/],
    ['corrupt_crc', /corrupt_crc.e57: page \d+: the checksum is wrong/],
    ['xml_only', /XML/],
  ])('refuses %s with its cause', async (name, cause) => {
    await expect(openScans(scanPath(`e57/invalid/${name}.e57`))).rejects.toThrow(cause);
  });

  it.each([
    ['e57/pumpA_rowcol_no_invalid.e57', 345, 1074, 0, 0],
    ['made/room_two_stations.e57', 360, 150, 0, 0],
    ['made/shuffled_offset_indices.e57', 48, 20, 70000, 5],
    ['made/multi_return.e57', 48, 20, 0, 0],
  ])('finds the grid of %s', async (name, columns, rows, firstColumn, firstRow) => {
    expect(await headerOf(name)).toMatchObject({ grid: { columns, rows, firstColumn, firstRow }, warnings: [] });
  });

  it('takes the grid from the records when the bounds are too small', async () => {
    expect(await headerOf('made/bounds_too_small_unflagged_misses.e57')).toMatchObject({
      grid: { columns: 48, rows: 20 },
      warnings: [UNFLAGGED_MISSES_WARNING, expect.stringMatching(/48 x 10 .* 48 x 20/)],
    });
  });

  it('explains why bounds alone make no grid', async () => {
    const [scan] = await openScans(scanPath('e57/pye57_indexbounds_without_indices.e57'));
    expect(() => requireGrid(scan, 'panorama')).toThrow(/declares indexBounds, but .* no rowIndex/);
  });

  it('mends a pose and says so', async () => {
    expect(await headerOf('e57/pye57_translation_only_pose.e57')).toMatchObject({
      pose: { rotation: [1, 0, 0, 0], translation: [4, 5, 6] },
      warnings: [expect.stringContaining('no rotation')],
    });
    expect(await headerOf('made/wide_fields.e57')).toMatchObject({
      pose: { rotation: [1, 0, 0, 0], translation: [1, 2, 3] },
      warnings: [expect.stringContaining('all zero')],
    });
  });

  it('keeps integers past 2^53 exact', async () => {
    const [scan] = await openScans(scanPath('made/wide_fields.e57'));
    const pulses = [...((await readColumns(scan))['acme:pulse'] as BigInt64Array)];
    expect(new Set(pulses).size).toBe(960);
    expect(pulses.some((pulse) => BigInt(Number(pulse)) !== pulse)).toBe(true);
  });

  it('gives photos to their scans', async () => {
    const scans = await openScans(scanPath('made/room_two_stations.e57'));
    expect(scans.map((scan) => scan.header.photos.length)).toEqual([1, 6]);
    const { photos } = await headerOf('e57/images_all_four_kinds.e57');
    expect(photos.map((photo) => photo.unattached)).toEqual([true, undefined, true, true]);
  });

  it('reads groups as tables', async () => {
    const { metadata } = await headerOf('e57/las2e57_colour16_grouping.e57');
    expect(nodeAt(metadata, 'pointGroupingSchemes', 'las:groupingByPointSourceId', 'groups')).toMatchObject({
      fields: { 2: { name: 'cartesianBounds/xMinimum' } },
      columns: [[0], [153], [-0.5], [0.5], [-0.5], [0.5], [-0.5], [0.5]],
    });
  });
});
