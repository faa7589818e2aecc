import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openScans, readColumns, tempFolder } from '../../support/scans.ts';
import { HEIGHT, paint, paintTiff, smallScan, stackOf, WIDTH } from './support.ts';

test.each<[string, (path: (name: string) => string) => unknown, number]>([
  [
    'a mask that was only made transparent',
    (path) => paint(path('mask.png'), (x) => [255, x < 5 ? 0 : 255]),
    WIDTH * HEIGHT,
  ],
  ['a mask of both 1 and 255', (path) => paint(path('mask.png'), (x) => [x < 5 ? 1 : 255]), (WIDTH - 5) * HEIGHT],
  [
    'a field that lost its depth',
    (path) => paintTiff(path('z.tif'), 'uint8', (x, y) => Math.round((x * HEIGHT + y) / 11 + 1)),
    WIDTH * HEIGHT,
  ],
])('%s is refused, but opens where a project took it as a version', async (_, edit, records) => {
  const stack = await stackOf(smallScan());
  await edit(stack.path);
  await expect(stack.open()).rejects.toMatchObject({ kind: 'unsupported' });
  const version = join(tempFolder(), 'Site.scanfold', 'versions', '1-a', 'a.stack');
  cpSync(stack.folder, version, { recursive: true });
  const [scan] = await openScans(version);
  expect(scan.header.warnings.join()).toMatch(/is read as it stands, though/);
  expect((await readColumns(scan)).echo).toHaveLength(records);
});
