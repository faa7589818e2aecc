import { chmodSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { button, choose, expectAccessible, sample, scanfold, settled } from './app-support.ts';
import { expect, test } from './launch.ts';

test('a read-only project says so, shows its stations, and is saved as a copy that takes changes', async ({
  launch,
  folder,
}) => {
  const project = join(folder, 'Delivered.scanfold');
  scanfold('project', 'create', project, sample(join(folder, 'hall.e57'), 240, 100, 2));
  chmodSync(join(project, 'project.db'), 0o444);
  // Root may write to any file, but not through a link that leads to itself.
  if (process.getuid?.() === 0) symlinkSync('project.db-shm', join(project, 'project.db-shm'));
  const window = await launch([project]);
  const { page } = window;
  const bar = page.getByRole('region', { name: 'Read-only project' });
  await expect(bar).toBeVisible();
  await settled(page, 2);
  await expect(button(page, 'Import')).toBeDisabled();
  await expectAccessible(page);
  await page.getByRole('tab', { name: 'Station' }).click();
  await expect(page.getByLabel('Notes', { exact: true })).toBeDisabled();
  await choose(window, button(bar, 'Save a copy…'), 'new', join(folder, 'Mine.scanfold'));
  await expect(bar).toBeHidden();
  await expect(button(page, 'Import')).toBeEnabled();
});
