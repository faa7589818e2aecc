import { expect, test } from 'vitest';
import { DEGREE, motion, movedPose } from '../../core/registration/pure/rigid.ts';
import { composePoses, type Pose, type Vector } from '../../core/scan/pose.ts';
import { memoryScan, newHeader } from '../../core/scan/memory-scan.ts';
import { castSite } from './sites.ts';
import { run, standing, worstError } from './support.ts';

const site = castSite('unrelated', 3, 360).slice(0, 3);
const NATIONAL_GRID = motion([0, 0, 1], [512_000, 5_400_000, 300]);

const nudged = (pose: Pose, degrees: number, shift: Vector) =>
  movedPose(motion([0, 0, degrees * DEGREE], shift, pose.translation), pose);

test('refining mends poses that are half a metre and some degrees off, far from the origin too', async () => {
  const rough = standing(site, ({ truth }, at) =>
    composePoses(NATIONAL_GRID, nudged(truth, 3 * at, [0.3 * at, -0.2 * at, 0.1])),
  );
  const { stations } = await run(rough, { mode: 'refine' });
  expect(stations.map(({ group }) => group)).toEqual([1, 1, 1]);
  expect(stations[0].pose).toBe(rough[0].scan.header.pose);
  expect(worstError(site, stations).millimetres).toBeLessThan(3);
});

test('refining leaves raw stations where they are', async () => {
  const { stations } = await run(site, { mode: 'refine' });
  expect(stations.map(({ group }) => group)).toEqual([1, 2, 3]);
  expect(stations.map(({ pose }) => pose)).toEqual(site.map(({ scan }) => scan.header.pose));
});

test('a check moves nothing, and shows a station that is 3 cm or a metre off', async () => {
  const check = async (shift: number) => {
    const given = standing(site, ({ truth }, at) => (at === 2 ? nudged(truth, 0, [shift, shift, 0]) : truth));
    const result = await run(given, { mode: 'check' });
    result.stations.forEach(({ pose }, at) => expect(pose).toBe(given[at].scan.header.pose));
    return { ...result, qualities: result.links.map(({ quality }) => quality) };
  };
  const right = await check(0);
  expect(right.qualities).toEqual(['good', 'good', 'good']);
  expect(right.links[0].rms).toBeLessThan(0.004);
  expect(right.links[0].within6mm).toBeGreaterThan(0.95);
  const near = await check(0.02);
  expect(near.qualities.map((quality) => quality === 'good')).toEqual([true, false, false]);
  const far = await check(0.7);
  expect(far.qualities).toEqual(['good', 'poor', 'poor']);
  expect(far.stations[2]).toMatchObject({ group: 2, reason: expect.stringMatching(/see through/) });
});

test('locked stations stay, and give the frame', async () => {
  const given = site.map((station, at) => (at === 0 ? station : { ...standing([station])[0], locked: true }));
  const { stations } = await run(given);
  for (const at of [1, 2]) expect(stations[at].pose).toBe(given[at].scan.header.pose);
  stations[0].pose.translation.forEach((value, axis) => expect(value).toBeCloseTo(site[0].truth.translation[axis], 2));
});

test('a rejected link is not used, and an accepted one holds without evidence', async () => {
  const rejected = await run(site.slice(0, 2), {
    mode: 'automatic',
    decisions: [{ a: 0, b: 1, decision: 'rejected' }],
  });
  expect(rejected.stations.map(({ group }) => group)).toEqual([1, 2]);
  const apart = standing(site.slice(0, 2), ({ truth }, at) => nudged(truth, 0, [40 * at, 0, 0]));
  const accepted = await run(apart, { mode: 'automatic', decisions: [{ a: 0, b: 1, decision: 'accepted' }] });
  expect(accepted.links).toMatchObject([{ joins: true, decision: 'accepted', quality: 'poor' }]);
  expect(accepted.stations[1].pose.translation[0]).toBeCloseTo(apart[1].scan.header.pose.translation[0], 6);
});

test('a station without points stays apart and stops no other', async () => {
  const empty = { ...site[0], scan: memoryScan(newHeader({ name: 'Empty', records: 0, fields: [] }), []) };
  const { stations } = await run([empty, site[0], site[1]]);
  expect(stations).toMatchObject([{ group: 2, reason: expect.stringMatching(/too few/) }, { group: 1 }, { group: 1 }]);
});

test('progress rises through its stages, and a run can be cancelled', async () => {
  const controller = new AbortController();
  const stages = new Set<string>();
  const onProgress = ({ stage }: { stage: string }) => stages.add(stage).has('Adjusting') && controller.abort();
  await expect(run(site, undefined, { onProgress, signal: controller.signal })).rejects.toMatchObject({
    kind: 'cancelled',
  });
  expect([...stages].slice(-3)).toEqual(['Reading', 'Matching', 'Adjusting']);
});

test('a check looks beyond the nearest neighbours, which may all be from one tripod', async () => {
  const [first, second] = standing(castSite('unrelated', 3, 160).slice(0, 2));
  const { stations } = await run([...Array(7).fill(first), ...Array(7).fill(second)], { mode: 'check' });
  expect(new Set(stations.map(({ group }) => group))).toEqual(new Set([1]));
});

test('a station that is moved to where it does not fit stays there, with a link that can be accepted', async () => {
  const given = standing(site, ({ truth }, at) => (at === 2 ? nudged(truth, 50, [0, 0, 0]) : truth));
  const { stations, links } = await run(given, { mode: 'refine', moving: [2] });
  expect(stations.map(({ pose }) => pose)).toEqual(given.map(({ scan }) => scan.header.pose));
  expect(stations[2].reason).toBeDefined();
  expect(links).toMatchObject([0, 1].map((a) => ({ a, b: 2, quality: 'poor', joins: false })));
});
