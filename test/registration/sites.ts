// Made-up sites with known poses, ray-cast with 2 mm of noise and other passers-by at each station.
import { hash, MATERIALS } from '../../core/project/sample/materials.ts';
import { box, clipToBox, cylinder, distanceTo, sphere, type Solid } from '../../core/project/sample/solids.ts';
import { DEGREE, motion } from '../../core/registration/pure/rigid.ts';
import { ROLE_NAMES, type Field } from '../../core/scan/field.ts';
import { memoryScan, newHeader } from '../../core/scan/memory-scan.ts';
import { applyPoseToColumns, composePoses, invertPose, type Pose, type Vector } from '../../core/scan/pose.ts';
import type { Scan } from '../../core/scan/scan.ts';

type Random = (low: number, high: number) => number;
type Spot = [x: number, y: number, floor?: number];
type Span = [number, number];

interface Scene {
  solids: Solid[];
  spots: Spot[];
}

export interface KnownStation {
  scan: Scan;
  truth: Pose;
  /** Stations of different scenes have nothing in common. */
  scene: number;
}

const paint = MATERIALS.white;
const block = (x: Span, y: Span, z: Span) => box(paint, x, y, z);
const post = (x: number, y: number, radius: number, height: number, floor = 0) =>
  cylinder(paint, [x, y, floor], 2, height, radius);
const times = <T>(count: number, make: (at: number) => T) => Array.from({ length: count }, (_, at) => make(at));

const shell = ([x0, x1]: Span, [y0, y1]: Span, height: number) => [
  block([x0, x1], [y0, y1], [-0.2, 0]),
  block([x0, x1], [y0, y1], [height, height + 0.2]),
  ...[x0 - 0.2, x1].map((x) => block([x, x + 0.2], [y0, y1], [0, height])),
  ...[y0 - 0.2, y1].map((y) => block([x0, x1], [y, y + 0.2], [0, height])),
];

const isClear = (solids: Solid[], [x, y, floor = 0]: Spot, margin: number) =>
  solids.every(
    ({ low, high }) =>
      high[2] <= floor + 0.01 ||
      low[2] > floor + 1.9 ||
      Math.max(low[0] - x, x - high[0], low[1] - y, y - high[1]) > margin,
  );

/** Boxes such as desks, crates and cupboards, clear of the tripods. */
function furnish(random: Random, count: number, x: Span, y: Span, spots: Spot[], scale = 1) {
  const solids: Solid[] = [];
  while (solids.length < count) {
    const [width, depth] = [scale * random(0.5, 1.6), scale * random(0.5, 1.2)];
    const [left, front] = [random(x[0], x[1] - width), random(y[0], y[1] - depth)];
    const solid = block([left, left + width], [front, front + depth], [0, random(0.5, 1.9)]);
    if (spots.every((spot) => isClear([solid], spot, 0.7))) solids.push(solid);
  }
  return solids;
}

/** Rooms 6 m apart that differ only in their furniture, and a corridor with a station near each door but the `unseen` one. */
function office(random: Random, rooms: number, unseen = -1, closed: number[] = []): Scene {
  const inRooms = times(rooms, (n): Spot => [6 * n + 2 + random(-0.6, 0.9), random(3.6, 5)]);
  const doors = times(rooms, (n) => n).filter((n) => n !== unseen);
  const outside = doors.map((n): Spot => [6 * n + 2 + random(-1, 1), random(0.7, 1.3)]);
  const solids = times(rooms, (n) => [
    block([6 * n, 6 * n + 1.5], [2, 2.15], [0, 2.8]),
    block([6 * n + 1.5, 6 * n + 2.5], [2, 2.15], [closed.includes(n) ? 0 : 2.1, 2.8]),
    block([6 * n + 2.5, 6 * n + 6], [2, 2.15], [0, 2.8]),
    block([6 * n + 5.85, 6 * n + 6], [2.15, 7], [0, 2.8]),
    ...furnish(random, 5, [6 * n, 6 * n + 5.85], [3, 7], [inRooms[n], [6 * n + 2, 3]]),
  ]).flat();
  solids.push(...shell([0, 6 * rooms], [0, 7], 2.8));
  return { solids, spots: [...inRooms, ...outside] };
}

function hall(random: Random, bays: number, stations: number): Scene {
  const spots = times(stations, (n): Spot => {
    const bay = Math.floor(((n + 0.5) * bays) / stations);
    return [6 * bay + 3 + random(-1.5, 1.5), 6 * (n % 3) + 3 + random(-1.5, 1.5)];
  });
  const columns = times(bays - 1, (i) =>
    times(3, (j) => block([6 * i + 5.75, 6 * i + 6.25], [6 * j + 5.75, 6 * j + 6.25], [0, 3.5])),
  );
  const crates = furnish(random, bays, [0, 6 * bays], [0, 24], spots);
  return { solids: [...shell([0, 6 * bays], [0, 24], 3.5), ...columns.flat(), ...crates], spots };
}

function trees(random: Random, count: number, reach: number, spots: Spot[]) {
  return times(count, () => {
    const [x, y, height] = [random(-reach, reach), random(-reach, reach), random(3, 7)];
    const trunk = post(x, y, random(0.12, 0.35), height);
    const crown = sphere(paint, [x, y, height + 1], random(1, 2));
    return spots.every((spot) => isClear([trunk], spot, 1)) ? [trunk, crown] : [];
  }).flat();
}

const ring = (random: Random, count: number, radius: number) =>
  times(count, (n): Spot => [
    radius * Math.cos((2 * Math.PI * n) / count) + random(-2, 2),
    radius * Math.sin((2 * Math.PI * n) / count) + random(-2, 2),
  ]);

const GROUND = block([-70, 70], [-70, 70], [-1, 0]);

function yard(random: Random): Scene {
  const spots = ring(random, 6, 12);
  const sheds = [
    block([-30, random(-5, 5)], [22, 32], [0, random(4, 9)]),
    block([24, 34], [random(-20, -5), 15], [0, random(4, 9)]),
  ];
  const vans = furnish(random, 7, [-22, 22], [-22, 20], spots, 3);
  return { solids: [GROUND, ...sheds, ...vans, ...trees(random, 10, 28, spots)], spots };
}

function wood(random: Random): Scene {
  const spots = ring(random, 4, 7);
  return { solids: [GROUND, ...trees(random, 90, 30, spots)], spots };
}

/** A plain room of some size, as high as the office, with a partition. */
function workshop(random: Random): Scene {
  const [width, depth] = [random(9, 14), random(6, 9)];
  const spots = times(3, (n): Spot => [(width * (n + 0.5)) / 3, random(1, 2.5)]);
  const partition = block([width * 0.4, width * 0.4 + 0.15], [3.5, depth], [0, 2.8]);
  const furniture = furnish(random, 6, [0, width], [0, depth], spots);
  return { solids: [...shell([0, width], [0, depth], 2.8), partition, ...furniture], spots };
}

/** Bays of any size, one after the other, with a station in each and one in each opening. */
export function gallery(random: Random, stations: number): Scene {
  const scene: Scene = { solids: [], spots: [] };
  for (let x = 0; scene.spots.length < stations;) {
    const [end, near, far, height] = [x + random(7, 12), -random(3, 7), random(3, 7), random(3, 4.5)];
    const gap = random(-1.5, 1.5);
    const spots: Spot[] = [
      [(x + end) / 2, random(-1, 1)],
      [end + random(-0.3, 0.3), gap],
    ];
    scene.solids.push(
      block([x, end], [-7, 7], [-0.2, 0]),
      block([x, end], [-7, 7], [height, 5]),
      ...[near - 0.2, far].map((y) => block([x, end], [y, y + 0.2], [0, 5])),
      block([end - 0.1, end + 0.1], [-7, gap - 1.3], [0, 5]),
      block([end - 0.1, end + 0.1], [gap + 1.3, 7], [0, 5]),
      ...furnish(random, 5, [x + 1.5, end], [near, far], spots),
    );
    scene.spots.push(...spots);
    x = end;
  }
  return { ...scene, spots: scene.spots.slice(0, stations) };
}

export const SITES = {
  office: (random) => {
    const { solids, spots } = office(random, 4);
    return [{ solids, spots: [...spots, [random(10, 12), random(0.7, 1.3)]] }];
  },
  /** One room shares next to nothing with the rest, and fits other doors better than its own. */
  nextBay: (random) => [office(random, 5, 3)],
  columns: (random) => [hall(random, 7, 6)],
  yard: (random) => [yard(random)],
  wood: (random) => [wood(random)],
  unrelated: (random) => [workshop(random), workshop(random), office(random, 2, 0)],
  /** Two rooms are shut, and nobody stood in the corridor near the door of a third. */
  cutOff: (random) => {
    const { solids, spots } = office(random, 5, 3, [1, 4]);
    return [{ solids, spots: spots.filter((_, at) => at !== 6) }];
  },
} satisfies Record<string, (random: Random) => Scene[]>;

function passersBy(random: Random, solids: Solid[], [x, y]: Spot) {
  return times(6, () => {
    const [angle, range] = [random(0, 2 * Math.PI), random(1.2, 6)];
    const spot: Spot = [x + range * Math.cos(angle), y + range * Math.sin(angle)];
    return isClear(solids, spot, 0.3) ? [post(spot[0], spot[1], random(0.18, 0.27), random(1.55, 1.9))] : [];
  })
    .flat()
    .slice(0, 3);
}

const FIELDS = (['x', 'y', 'z'] as const).map((role): Field => ({ name: ROLE_NAMES[role], role, storage: 'float32' }));

function cast(random: Random, solids: Solid[], origin: Vector, columns: number) {
  const rows = Math.round((columns * 150) / 360);
  const [x, y, z] = times(3, () => new Float64Array(columns * rows));
  const [inside, direction]: [Span, Vector] = [
    [0, 0],
    [0, 0, 0],
  ];
  const phase = random(0, 1);
  let count = 0;
  for (let column = 0; column < columns; column++) {
    const azimuth = (2 * Math.PI * (column + phase)) / columns;
    const heading: Vector = [Math.cos(azimuth), Math.sin(azimuth), 0];
    const ahead = solids
      .flatMap((solid) => (clipToBox(solid, origin, heading, 2, inside) ? [{ solid, near: inside[0] }] : []))
      .sort((a, b) => a.near - b.near);
    for (let row = 0; row < rows; row++) {
      const elevation = (-60 + (150 * (row + 0.5)) / rows) * DEGREE;
      const flat = Math.cos(elevation);
      direction[0] = heading[0] * flat;
      direction[1] = heading[1] * flat;
      direction[2] = Math.sin(elevation);
      let range = 80;
      for (let at = 0; at < ahead.length && ahead[at].near < range * flat; at++) {
        range = Math.min(range, distanceTo(ahead[at].solid, origin, direction));
      }
      if (range === 80) continue;
      range += 0.002 * (random(-1, 1) + random(-1, 1) + random(-1, 1));
      x[count] = range * direction[0];
      y[count] = range * direction[1];
      z[count++] = range * direction[2];
    }
  }
  return [x, y, z].map((values) => values.subarray(0, count));
}

export function seeded(seed: number): Random {
  let drawn = 0;
  return (low, high) => low + (high - low) * hash(seed, drawn++);
}

/** Scans every spot with any heading and up to 2 degrees of tilt. The scans have no pose and no grid. */
export function* scanScenes(scenes: Scene[], random: Random, columns = 600): Generator<KnownStation> {
  for (const [scene, { solids, spots }] of scenes.entries()) {
    for (const [at, spot] of spots.entries()) {
      const origin: Vector = [spot[0], spot[1], random(1.3, 1.7)];
      const tilt = motion([random(-1.4, 1.4) * DEGREE, random(-1.4, 1.4) * DEGREE, 0]);
      const turn = composePoses(motion([0, 0, random(0, 2 * Math.PI)]), tilt);
      const [x, y, z] = cast(random, [...solids, ...passersBy(random, solids, spot)], origin, columns);
      applyPoseToColumns(invertPose(turn), x, y, z);
      const header = newHeader({ name: `${scene}-${at}`, records: x.length, fields: FIELDS });
      const scan = memoryScan(
        header,
        [x, y, z].map((values) => Float32Array.from(values)),
      );
      yield { scan, truth: { ...turn, translation: origin }, scene };
    }
  }
}

export function castSite(kind: keyof typeof SITES, seed: number, columns?: number) {
  const random = seeded(seed);
  return [...scanScenes(SITES[kind](random), random, columns)];
}
