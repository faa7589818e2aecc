import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Transformer } from '@napi-rs/image';
import { button, choose, expectAccessible, sample, scanfold, settled, stationRows } from './app-support.ts';
import { expect, test } from './launch.ts';

const MARKUP = '<img src=x onerror="document.title=1">';

test('a batch of several stations and kinds runs from the dialog, with one output cancelled', async ({
  launch,
  folder,
}) => {
  const [project, out] = [join(folder, 'Site.scanfold'), join(folder, 'out')];
  scanfold(
    'project',
    'create',
    project,
    sample(join(folder, 'small.e57'), 90, 40, 3),
    sample(join(folder, 'large.e57'), 1000, 400, 1),
  );
  mkdirSync(out);
  writeFileSync(join(out, '002_=1+1.e57'), 'mine');
  const window = await launch([project]);
  const { page } = window;
  const rows = stationRows(page);
  const dialog = page.getByRole('dialog', { name: 'Export', exact: true });
  const outputs = page.getByRole('list', { name: 'Outputs' }).getByRole('listitem');
  const stems = ['001__img src=x onerror=_document.title=1__', '002_=1+1', '003_Station 1'];

  await test.step('names and tags', async () => {
    await button(page, 'Hide all listed stations').click();
    for (const [at, name] of [MARKUP, '=1+1'].entries()) {
      await rows.nth(at).dblclick();
      await page.getByLabel('New name').fill(name);
      await page.keyboard.press('Enter');
      await expect(rows.nth(at)).toContainText(name);
    }
    for (const at of [3, 0]) await rows.nth(at).click({ modifiers: ['ControlOrMeta'] });
    await page.getByRole('tab', { name: 'Station' }).click();
    await page.getByPlaceholder('Add a tag to 3 stations').fill('deliver');
    await page.keyboard.press('Enter');
    await expect(rows.filter({ hasText: 'deliver' })).toHaveCount(3);
    await settled(page, 4);
  });

  await test.step('the dialog', async () => {
    await page.keyboard.press('ControlOrMeta+e');
    await dialog.getByRole('radio', { name: 'By tag' }).check();
    await dialog.getByRole('radio', { name: 'TIFF' }).check();
    await expect(dialog.getByLabel('Colour map')).toBeHidden();
    await dialog.getByRole('radio', { name: 'PNG' }).check();
    await button(dialog, 'Range').click();
    for (const kind of ['E57', 'Mesh']) await button(dialog, `Add ${kind}`).click();
    await dialog.getByRole('radio', { name: 'OBJ' }).check();
    await dialog.getByLabel('Step', { exact: true }).fill('0');
    await expect(dialog.getByRole('alert')).toHaveText(/“Step” must be a whole number from 1/);
    await expect(button(dialog, /^Export \d/)).toBeDisabled();
    await dialog.getByLabel('Step', { exact: true }).fill('1');
    await dialog.getByLabel('Name pattern').fill('{number}');
    await button(dialog, 'station').click();
    await expect(dialog.getByRole('list', { name: 'File names' }).getByRole('listitem')).toHaveText(
      stems.flatMap((stem) => [`${stem}.png`, `${stem}.e57`, `${stem}_mesh.obj`]),
    );
    await button(dialog, 'Save preset…').click();
    await dialog.getByLabel('Name of the preset').fill('Delivery');
    await page.keyboard.press('Enter');
    await expect(dialog.getByLabel('Preset', { exact: true })).toHaveValue('Delivery');
    await choose(window, button(dialog, 'Choose…'), 'folder', out);
    await expectAccessible(page);
  });

  await test.step('the queue', async () => {
    // The click comes from inside the page, which is quick enough on any machine.
    await page.evaluate((label) => {
      new MutationObserver((_, observer) => {
        const cancel = document.querySelector<HTMLElement>(`[aria-label="${label}"]`);
        cancel?.click();
        if (cancel) observer.disconnect();
      }).observe(document.body, { childList: true, subtree: true });
    }, `Cancel ${stems[2]}_mesh.obj`);
    await button(dialog, 'Export 9 outputs').click();
    await expect(button(page, 'Exports: 7 done, 1 failed, 1 cancelled')).toBeVisible();
    await expect(outputs.filter({ hasText: `${stems[1]}.e57` })).toContainText('already exists');
    expect(readFileSync(join(out, `${stems[1]}.e57`), 'utf8')).toBe('mine');
    await expectAccessible(page);

    await button(page, 'Report').click();
    await expectAccessible(page);
    await choose(window, button(page, 'Save as CSV…'), 'new', join(folder, 'report.csv'));
    await expect(page.getByText('Saved report.csv')).toBeVisible();
    const report = readFileSync(join(folder, 'report.csv'), 'utf8');
    expect(report).toMatch(/^'=1\+1,e57,failed,.*already exists/m);
    expect(report).toMatch(/^Station 1,mesh,cancelled,/m);

    rmSync(join(out, `${stems[1]}.e57`));
    await button(page, `Retry ${stems[1]}.e57`).click();
    await expect(button(page, 'Exports: 8 done, 1 cancelled')).toBeVisible();
  });

  await test.step('the files, and the same preset from the command line', async () => {
    const files = readdirSync(out);
    expect(files.filter((name) => name.startsWith('003'))).toEqual([`${stems[2]}.e57`, `${stems[2]}.png`]);
    expect(files.filter((name) => name.startsWith('.'))).toEqual([]);
    expect(await new Transformer(readFileSync(join(out, `${stems[2]}.png`))).metadata()).toMatchObject({
      width: 1000,
      height: 400,
    });
    expect(readFileSync(join(out, `${stems[0]}_mesh.obj`), 'utf8')).toMatch(/^f \d/m);
    scanfold('diff', join(folder, 'large.e57'), join(out, `${stems[2]}.e57`));
    expect(JSON.parse(scanfold('info', join(out, `${stems[0]}.e57`), '--json'))[0].name).toBe(MARKUP);

    const again = join(folder, 'again');
    scanfold('export', project, '--preset', 'Delivery', '--out', again);
    expect(readdirSync(again)).toEqual(expect.arrayContaining([...files, `${stems[2]}_mesh.obj`]));
    const pixelsIn = (at: string) => new Transformer(readFileSync(join(at, `${stems[1]}.png`))).rawPixels();
    expect(await pixelsIn(again)).toEqual(await pixelsIn(out));
  });

  await expect(page.locator('img[src=x]')).toHaveCount(0);
  await expect(page).toHaveTitle('Site – Scanfold');
  expect(window.errors).toEqual([]);
});
