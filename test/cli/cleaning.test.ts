import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Project } from '../../core/project/index.ts';
import { exportE57 } from '../../core/export/e57/export.ts';
import { scanfold } from '../support/cli.ts';
import { cellScan, sweptCells } from '../support/grids.ts';
import { WALLS, writeRoom } from '../support/room.ts';
import { openScans, readColumns, runExporter, tempFolder } from '../support/scans.ts';

const [COLUMNS, ROWS] = [20, 10];
const DUST = 4 * ROWS + 5;

/** A wall at 5 m and one at 8 m, column 10 hanging between them, and a speck at 2 m. Intensity counts the records. */
async function walls() {
  const rangeAt = (column: number, row: number) =>
    column * ROWS + row === DUST ? 2 : 6.5 + 1.5 * Math.sign(column - 10);
  const cells = sweptCells(COLUMNS, ROWS, (column, row) => [column / 500, row / 500, rangeAt(column, row)]);
  return (await runExporter(exportE57, [cellScan(COLUMNS, ROWS, cells)])).path('out.e57');
}

async function exported(input: string, ...flags: string[]) {
  const out = tempFolder();
  const { status, stdout, stderr } = scanfold(['export', input, '--to', 'e57', '--out', out, ...flags]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return readColumns((await openScans(stdout.trim()))[0]);
}

const keptBy = async (input: string, ...flags: string[]) => [...(await exported(input, ...flags)).intensity];
const records = (kept: (record: number) => boolean) => [...Array(COLUMNS * ROWS).keys()].filter(kept);
const hangs = (record: number) => Math.floor(record / ROWS) === 10;

test.each<[string, (record: number) => boolean]>([
  ['--min-range 6', (record) => record >= 100],
  ['--max-range 7', (record) => record < 110],
  ['--min-range 3 --max-range 6', (record) => record < 100 && record !== DUST],
  ['--min-intensity 30', (record) => record >= 30],
  ['--max-intensity 30', (record) => record <= 30],
  ['--remove-stray', (record) => record !== DUST],
  ['--remove-mixed', (record) => !hangs(record)],
  ['--remove-stray --remove-mixed --max-intensity 150', (record) => record !== DUST && !hangs(record) && record <= 150],
])('%s keeps exactly its records', async (flags, kept) => {
  expect(await keptBy(await walls(), ...flags.split(' '))).toEqual(records(kept));
});

test("a project's edits apply before the flags, unless --ignore-edits", async () => {
  const folder = join(tempFolder(), 'Walls.scanfold');
  scanfold(['project', 'create', folder, await walls()]);
  const project = await Project.open(folder);
  project.setOperations('filter', [{ id: 1, operations: [{ type: 'intensity', min: 50 }] }]);
  project.close();
  expect(await keptBy(folder)).toEqual(records((record) => record >= 50));
  expect(await keptBy(folder, '--max-range=6')).toEqual(records((record) => record >= 50 && record < 100));
  expect(await keptBy(folder, '--ignore-edits')).toEqual(records(() => true));
  expect(await keptBy(folder, '--ignore-edits', '--max-range=6')).toEqual(records((record) => record < 100));
});

test('--color-from-photos gives each wall the colour that the photo shows, and moves no point', async () => {
  const room = await writeRoom(tempFolder(), 3);
  const before = await exported(room, '--station=Station 1');
  const after = await exported(room, '--station=Station 1', '--color-from-photos');
  for (const name of ['cartesianX', 'cartesianY', 'cartesianZ', 'intensity']) expect(after[name]).toEqual(before[name]);

  /** Of ten columns, a little above the horizon. */
  const coloursFrom = ({ colorRed, colorGreen, colorBlue }: typeof before, first: number) => {
    const cells = Array.from({ length: 10 }, (_, at) => (first + at) * 50 + 21);
    return [...new Set(cells.map((at) => `${colorRed[at]},${colorGreen[at]},${colorBlue[at]}`))];
  };
  for (const [wall, first] of Object.entries({ west: 0, north: 28, east: 55, south: 85 })) {
    expect(coloursFrom(before, first), wall).toHaveLength(2);
    expect(coloursFrom(after, first), wall).toEqual([WALLS[wall].colour.join()]);
  }
});

test('a plan without points is refused, and blames no folder', async () => {
  const [room, out] = [await writeRoom(tempFolder(), 10), tempFolder()];
  expect(scanfold(['export', room, '--to=plan', '--height=80', '--out', out]).stderr).toMatch(
    /^error: the section meets nothing at a height of 80 m; the points lie from .*\n$/,
  );
});
