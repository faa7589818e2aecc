import { join } from 'node:path';
import type { Page } from '@playwright/test';
import { button, expectAccessible, pixelsOf, sample, scanfold, settled, view } from './app-support.ts';
import { expect, test } from './launch.ts';

const field = (page: Page, name: string) => page.getByRole('group', { name: 'Pose' }).getByLabel(name);

async function type(page: Page, name: string, text: string) {
  await field(page, name).fill(text);
  await field(page, name).press('Enter');
}

test('moves a station with its measured point, undoes that, and finds it moved after a restart', async ({
  launch,
  folder,
}) => {
  const project = join(folder, 'site.scanfold');
  scanfold('project', 'create', project, sample(join(folder, 'hall.e57'), 240, 100, 2));
  const listed = () => JSON.parse(scanfold('project', 'list', project, '--json'))[0];
  const { pose } = listed();
  const first = await launch([project]);
  let { page } = first;
  await settled(page, 2);
  const tab = (name: string) => page.getByRole('tab', { name }).click();
  const measuredHeight = async () => {
    await tab('Measure');
    const text = await page.getByRole('list', { name: 'Measurements' }).getByRole('listitem').innerText();
    await tab('Station');
    return Number(/Z\s+(\S+) m/.exec(text)![1]);
  };
  const shareChangedFrom = async (before: Awaited<ReturnType<typeof pixelsOf>>) => {
    await settled(page);
    const now = await pixelsOf(view(page, '3D'));
    return now.filter(({ g }, at) => Math.abs(g - before[at].g) > 24).length / now.length;
  };

  await tab('Measure');
  await button(page, 'Point').click();
  await view(page, 'Panorama').click();
  const height = await measuredHeight();
  await settled(page);
  const picture = await pixelsOf(view(page, '3D'));
  const reset = "Reset to the file's pose";
  await expect(button(page, reset)).toBeDisabled();

  await test.step('a move needs no new tiles', async () => {
    const stamps = new Set<string>();
    page.on('request', (request) => request.url().includes('/views/pyramid') && stamps.add(request.postData()!));
    await type(page, 'Position Z', String(pose.translation[2] + 2));
    await type(page, 'Rotation about Z', '75');
    await expect(button(page, reset)).toBeEnabled();
    await expect.poll(() => shareChangedFrom(picture)).toBeGreaterThan(0.05);
    expect(await measuredHeight()).toBeCloseTo(height + 2, 2);
    expect([...stamps]).toEqual([]);
    await expectAccessible(page);
  });

  await test.step('an emptied or escaped field changes nothing, and each number is one step to undo', async () => {
    await type(page, 'Position X', '');
    await expect(field(page, 'Position X')).not.toHaveValue('');
    await expect(field(page, 'Position X')).not.toBeFocused();
    await field(page, 'Position Y').fill('99');
    await page.keyboard.press('Escape');
    await expect(field(page, 'Position Y')).not.toHaveValue('99');
    await button(page, /^Undo move of a station/).click();
    await expect(field(page, 'Rotation about Z')).not.toHaveValue('75');
    await button(page, /^Undo move of a station/).click();
    await expect(button(page, reset)).toBeDisabled();
    expect(await measuredHeight()).toBe(height);
    await expect.poll(() => shareChangedFrom(picture)).toBeLessThan(0.01);
    await button(page, /^Redo/).click();
    await button(page, /^Redo/).click();
    await expect(field(page, 'Rotation about Z')).toHaveValue('75');
  });
  expect(first.errors).toEqual([]);
  await first.close();

  const second = await launch([project]);
  ({ page } = second);
  await settled(page, 2);
  expect(await measuredHeight()).toBeCloseTo(height + 2, 2);
  await expect(field(page, 'Rotation about Z')).toHaveValue('75');
  expect(listed().pose.translation).toEqual([...pose.translation.slice(0, 2), pose.translation[2] + 2]);
  await button(page, reset).click();
  await expect.poll(listed).toMatchObject({ pose, moved: false });
  expect(await measuredHeight()).toBeCloseTo(height, 2);
  expect(second.errors).toEqual([]);
});
