import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/paths.ts';
import { button, choose, expectAccessible, settled, stationRows } from './app-support.ts';
import { expect, test } from './launch.ts';

test('a LAZ file in feet shows in metres, until its units are overruled', async ({ launch, folder }) => {
  const file = join(folder, 'feet.laz');
  copyFileSync(join(ROOT, 'test/fixtures/las/feet.laz'), file);
  const window = await launch();
  const { page } = window;
  await choose(window, button(page, /New project/), 'new', join(folder, 'Site.scanfold'));
  await choose(window, button(page, /^Import/).first(), 'file', file);
  await expect(stationRows(page)).toHaveCount(1);
  await page.getByRole('tab', { name: 'Station' }).click();
  const [inspector, units] = [page.getByRole('region', { name: 'Inspector' }), page.getByLabel('Units of the file')];
  await expect(inspector).toContainText('x and y are in US survey feet');
  await expect(inspector).toContainText('8.839 × 17.678 × 26.518 m');
  await expect(units.locator(':checked')).toHaveText('US survey feet (auto)');
  await settled(page);
  await expectAccessible(page);

  await units.selectOption({ label: 'Metres' });
  await expect(inspector).toContainText('29.000 × 58.000 × 87.000 m');
  await expect(inspector).not.toContainText('x and y are in US survey feet');
  await settled(page);
  await button(page, /^Undo/).click();
  await expect(inspector).toContainText('8.839 × 17.678 × 26.518 m');
  await expect(units).toHaveValue('');
});
