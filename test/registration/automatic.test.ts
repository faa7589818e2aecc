import { describe, expect, test } from 'vitest';
import { samePose } from '../../core/scan/pose.ts';
import { noSites } from '../support/paths.ts';
import { castSite } from './sites.ts';
import { errorOf, realSite, run, standing, worstError } from './support.ts';

/** SCANFOLD_TEST_SEEDS=30 tries thirty sites of each kind. */
const SEEDS = Array.from({ length: Number(process.env.SCANFOLD_TEST_SEEDS ?? 1) }, (_, at) => at + 1);

describe.skipIf(noSites)('real sites', () => {
  test('the garage, shuffled, forms one group in the frame of the first station given', async () => {
    const site = await realSite('garage');
    const { stations, links } = await run(site, undefined, { order: [7, 2, 11, 0, 5, 9, 12, 3, 8, 1, 10, 6, 4] });
    expect(stations.map(({ group }) => group)).toEqual(site.map(() => 1));
    expect(stations[7].pose).toBe(site[7].scan.header.pose);
    const [step, whole] = [worstError(site, stations, 'previous'), worstError(site, stations)];
    expect(step.millimetres).toBeLessThan(5);
    expect(step.degrees).toBeLessThan(0.03);
    expect(whole.millimetres).toBeLessThan(70);
    expect(whole.degrees).toBeLessThan(0.1);
    const neighbours = links.filter(({ a, b }) => b === a + 1);
    expect(neighbours.map(({ quality }) => quality)).toEqual(site.slice(1).map(() => 'good'));
  });

  test.each([
    ['room', 15, 0.3],
    ['trees', 70, 0.3],
  ])('%s joins', async (name, millimetres, degrees) => {
    const site = await realSite(name);
    const { stations } = await run(site);
    expect(stations[1].group).toBe(1);
    expect(worstError(site, stations).millimetres).toBeLessThan(millimetres);
    expect(worstError(site, stations).degrees).toBeLessThan(degrees);
  });

  test('stations of different places stay apart, where they stood, and say why', async () => {
    const [room, trees, garage] = await Promise.all(['room', 'trees', 'garage'].map(realSite));
    const site = [room[0], trees[1], garage[0], garage[12]];
    const { stations } = await run(site);
    expect(stations.map(({ group }) => group)).toEqual([1, 2, 3, 4]);
    expect(stations.every(({ pose, id }) => samePose(pose, site[id].scan.header.pose))).toBe(true);
    for (const { reason } of stations.slice(1)) expect(reason).toMatch(/\w+ \w+/);
  });
});

describe.each(SEEDS)('ray-cast sites, seed %i', (seed) => {
  test.each([
    ['office', 8],
    ['nextBay', 4],
    ['columns', 6],
    ['yard', 6],
    ['wood', 4],
    ['unrelated', 3],
    ['cutOff', 1],
  ] as const)('%s: none is misplaced, and at least %i join', async (kind, least) => {
    const site = castSite(kind, seed);
    const { stations } = await run(site);
    // Round trunks, a few points across, are all that a wood has.
    expect(worstError(site, stations).millimetres).toBeLessThan(kind === 'wood' ? 5 : 3);
    expect(worstError(site, stations).degrees).toBeLessThan(0.02);
    expect(stations.filter(({ group }) => group === 1).length).toBeGreaterThanOrEqual(least);
  });
});

test('neither the order, the threads nor the present poses change the result', async () => {
  const site = castSite('yard', 2, 300).slice(0, 4);
  const first = await run(site);
  const second = await run(standing(site), undefined, { order: [2, 3, 1, 0], inline: true });
  for (const at of [1, 2, 3]) {
    const [found, again] = [first, second].map(({ stations }) => [stations[0].pose, stations[at].pose]);
    expect(errorOf(found, again).millimetres).toBeLessThan(1e-6);
  }
  const figures = ({ links }: typeof first) => links.map((link) => ({ ...link, relative: null }));
  expect(figures(first)).toHaveLength(6);
  expect(figures(second)).toEqual(figures(first));
});

test('two rooms that share only the wall between them do not rule each other out', async () => {
  const { stations } = await run(castSite('office', 12));
  expect(stations.map(({ group }) => group)).toEqual(Array(9).fill(1));
});
