import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withJob } from '../../core/base/jobs/job.ts';
import { applyPose, IDENTITY_POSE, type Vector } from '../../core/scan/pose.ts';
import { relativePose } from '../../core/registration/pure/rigid.ts';
import { sliceFrame } from '../../core/registration/pure/slice-frame.ts';
import { sliceOf } from '../../core/registration/slice.ts';
import { frameOf } from '../../core/project/pure/registration.ts';
import { sampleScans } from '../../core/project/sample/sample.ts';
import { writeSample } from '../../core/project/sample/write.ts';
import { extentOf, fitted, Frame, labelled } from '../../renderer/registration/plot.ts';
import { ok, startApi } from './support.ts';

const SIZE = { columns: 480, rows: 200, stations: 2 };
const near = (values: number[], digits = 6) => values.map((value) => expect.closeTo(value, digits));
const along = (pairs: Float32Array, axis: number) => pairs.filter((_, at) => at % 2 === axis).sort();

test('the window places raw stations by hand, fits them to control and saves the report', async () => {
  const { root, api, client, ready, until, granted } = await startApi();
  const { registration } = client;
  const file = join(root, 'raw.e57');
  await withJob({}, (job) => writeSample(file, { ...SIZE, unregistered: true }, false, job));
  await api.open([file]);
  expect((await ready(2)).values.registration).toMatchObject({ mode: null, piled: [1, 2] });

  expect(await ok(registration.footprints.$get())).toEqual({ 1: null, 2: null });
  await ok(registration.footprints.$post());
  expect((await ok(registration.footprints.$get()))[2]!.outline.length).toBeGreaterThan(300);

  const [first, second] = sampleScans(SIZE).map(({ header }) => header.pose);
  const truth = relativePose(first, second);
  const pairsOff = (by: number) =>
    (
      [
        [5, 0, 0],
        [-5, 2, 0],
      ] as Vector[]
    ).map((from) => ({ from, to: applyPose(truth, from).with(0, applyPose(truth, from)[0] + by) as Vector }));
  await ok(registration.place.$post({ json: { ids: [2], pairs: pairsOff(300), against: 1 } }));
  let state = await until(({ values }) => values.notices.length === 1);
  expect(state.values.notices[0].text).toMatch(/was moved, but has not joined: where it stands, it overlaps no/);
  expect([1, 2].map((id) => frameOf(state.values.registration, id))).toEqual([1, 2]);
  await ok(client.project.undo.$post());
  await ok(registration.place.$post({ json: { ids: [2], pairs: pairsOff(0.2), against: 1 } }));
  state = await until(({ values }) => values.notices.length === 2);
  expect(state.values.registration).toMatchObject({ groups: [[1, 2]], piled: [] });
  expect(state.stations[1].pose.translation).toEqual(near(truth.translation, 2));

  const list = join(root, 'control.csv');
  writeFileSync(list, 'A;1000,000;2000,000;50,000\nB;1000,000;2010,000;50,000\n');
  expect((await registration['read-control'].$post({ json: { path: list } })).status).toBe(403);
  const survey = await ok(registration['read-control'].$post({ json: { path: granted('control.csv') } }));
  expect(survey).toMatchObject({ guessed: true, order: 'east-north' });
  await ok(registration.surveyed.$post({ json: { surveyed: survey.points } }));
  expect((await registration.fit.$post({ json: { level: true } })).status).toBe(400);
  for (const [name, x] of [
    ['A', 0],
    ['B', 10],
  ] as const) {
    const vertices = [{ position: [x, 0, 0] as Vector, station: 1, row: null, column: null }];
    await ok(client.measuring.save.$post({ json: { id: name, name, kind: 'point', vertices } }));
  }
  await ok(registration.fit.$post({ json: { level: true } }));
  state = await until(({ values }) => values.undo === 'fit to control');
  expect(state.stations[0].pose.translation).toEqual(near([1000, 2000, 50]));

  expect((await registration.report.$post({ json: { path: join(root, 'report') } })).status).toBe(403);
  const { path } = await ok(registration.report.$post({ json: { path: granted('report') } }));
  expect(path).toBe(join(root, 'report.html'));
  expect(readFileSync(path, 'utf8')).toContain('2010.000');
  expect((await registration.decide.$post({ json: { a: 1, b: 1, decision: 'rejected' } })).status).toBe(400);
});

test('a slice holds the walls, floor and roof of the hall where they stand', async () => {
  const [scan] = sampleScans({ ...SIZE, stations: 1 });
  const [a, b]: Vector[] = [
    [-1, 0, 1.5],
    [1, 0, 1.5],
  ];
  const slice = (direction: 'plan' | 'along' | 'across', offset = 0) =>
    withJob({}, (job) => sliceOf(scan, sliceFrame(a, b, direction, offset), 0.2, job));
  const [plan, across] = [await slice('plan', -1), await slice('across')];
  expect(along(plan, 0)[0]).toBeCloseTo(-12, 1);
  expect([along(across, 0)[0], along(across, 0).at(-1)!].map(Math.round)).toEqual([-7, 7]);
  expect(along(across, 1)[0]).toBeCloseTo(-1.5, 1);
  expect(await slice('plan', 50)).toHaveLength(0);
  expect(applyPose(sliceFrame([0, 0, 0], [0, 4, 2], 'along', 0), [0, 4, 2])).toEqual(near([2, 1, 0]));
});

test('a slice of too many points is thinned evenly', async () => {
  const [scan] = sampleScans({ columns: 800, rows: 340, stations: 1 });
  const flat = { ...scan, header: { ...scan.header, pose: IDENTITY_POSE } };
  const pairs = await withJob({}, (job) => sliceOf(flat, IDENTITY_POSE, 1000, job));
  expect(pairs.length / 2).toBeGreaterThan(50_000);
  expect(pairs.length / 2).toBeLessThanOrEqual(120_000);
  const quarters = [0, 0, 0, 0];
  for (let at = 0; at < pairs.length; at += 2) quarters[Number(pairs[at] > 0) + 2 * Number(pairs[at + 1] > 0)]++;
  expect(Math.min(...quarters) / Math.max(...quarters)).toBeGreaterThan(0.9);
});

test('a map in survey coordinates leaves strays out, zooms about the pointer and keeps labels apart', () => {
  const points = Array.from({ length: 1000 }, (_, at) => [512_000 + (at % 50), 5_400_000 + (at % 20)]).flat();
  const extent = extentOf([{ points: [...points, 0, 0], ink: 'plain' }], [[512_060, 5_400_001]]);
  expect(extent).toEqual({ min: [512_000, 5_400_000], max: [512_060, 5_400_019] });
  const frame = new Frame(fitted(extent, [672, 400]), [672, 400]);
  expect(frame.spotOf([512_000, 5_400_019])).toEqual(near([36, 105]));
  expect(frame.bar).toEqual({ pixels: 100, text: '10 m' });
  expect(new Frame(frame.zoomed([50, 60], 7), frame.size).placeOf([50, 60])).toEqual(near(frame.placeOf([50, 60])));
  const marks = [0, 10, 20, 200].map((x) => ({ spot: [x, 0] as [number, number], label: 'Station' }));
  expect(labelled(marks).map(({ at }) => at.map(Math.round))).toEqual([
    [0, -16],
    [10, 16],
    [54, 0],
    [200, -16],
  ]);
});
