import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { linearOf } from '../../core/scan/pose.ts';
import { placesOf } from '../operations/site-support.ts';
import { scanScenes, seeded, SITES } from '../registration/sites.ts';
import { button, expectAccessible, scanfold, settled, stationRows } from './app-support.ts';
import { expect, test } from './launch.ts';

/** Three registered stations of a hall with passers-by. */
async function writeHall(path: string) {
  const random = seeded(5);
  const lines = [];
  const spots: [number, number][] = [
    [15, 9],
    [21, 10],
    [20, 15],
  ];
  for (const { scan, truth } of scanScenes([{ ...SITES.columns(random)[0], spots }], random, 240)) {
    const [position, axes] = [
      truth.translation.join(' '),
      [0, 1, 2].map((axis) =>
        linearOf(truth)
          .filter((_, at) => at % 3 === axis)
          .join(' '),
      ),
    ];
    lines.push(240, 100, position, ...axes, ...axes.map((axis) => `${axis} 0`), `${position} 1`);
    lines.push(
      (await placesOf(scan)).map((point) => `${point!.map((value) => value.toFixed(4)).join(' ')} 0.5`).join('\n'),
    );
  }
  writeFileSync(path, `${lines.join('\n')}\n`);
}

test('counts what filters do to all the selected stations, and an export has what is left', async ({
  launch,
  folder,
}, info) => {
  const [source, project] = [join(folder, 'hall.ptx'), join(folder, 'site.scanfold')];
  await writeHall(source);
  scanfold('project', 'create', project, source);
  const { page } = await launch([project]);
  await settled(page, 3);
  await stationRows(page).first().click();
  await stationRows(page)
    .last()
    .click({ modifiers: ['Shift'] });
  await page.getByRole('tab', { name: 'Clean' }).click();
  const edits = page.getByRole('list', { name: 'Edits' }).getByRole('listitem');
  const hides = page.getByText(/^Hides [\d,]+ points in 3 stations$/);

  let left = 72_000;
  for (const name of ['Passers-by', 'Thin']) {
    await page.getByRole('radio', { name }).check();
    if (name === 'Thin') await page.getByLabel('Spacing').fill('0.3');
    if (name === 'Thin') await expect(page.getByText(/^1\d,\d{3} stay$/)).toBeVisible();
    const hidden = Number((await hides.textContent())!.split(' ')[1].replace(',', ''));
    expect(hidden).toBeGreaterThan(500);
    left -= hidden;
    await expect(page.getByText(`${left.toLocaleString('en')} stay`)).toBeVisible();
    await settled(page);
    await page.screenshot({ path: info.outputPath(`${name}.png`) });
    await button(page, 'Apply to 3 stations').click();
    await expect(edits.last()).toHaveText(new RegExp(`${name}.*−[\\d,]+`, 'is'));
  }
  await expect(page.getByText(/^[\d,]+ of 24,000 points are left$/)).toBeVisible();
  await expect(page.getByRole('group', { name: 'Jobs' })).toHaveText(/3 stations · .* points, .* hidden/);
  await expect(stationRows(page).filter({ hasText: '24 k' })).toHaveCount(0);
  await expectAccessible(page);
  await button(page, /(Light|Dark) theme/).click();
  await settled(page);
  await page.screenshot({ path: info.outputPath('applied.png') });

  scanfold('export', project, '--to', 'ply', '--merge', '--out', folder);
  expect(readFileSync(join(folder, 'site.ply'), 'latin1').match(/element vertex (\d+)/)![1]).toBe(String(left));
});
