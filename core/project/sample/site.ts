// A pump hall of 24 x 14 x 6 m with two side rooms at its east end. Metres; the floor is at z = 0.
import type { Vector } from '../../scan/pose.ts';
import { MATERIALS, type Material } from './materials.ts';
import { box, cylinder, sphere, type Solid } from './solids.ts';

const {
  black,
  blue,
  brick,
  column,
  floor,
  green,
  lamp,
  plaster,
  red,
  roof,
  steel,
  target,
  timber,
  white,
  yellow,
  zinc,
} = MATERIALS;

type Opening = [centre: number, width: number, bottom: number, top: number];

const BAYS = [-9, -3, 3, 9];
const WINDOWS = BAYS.map((x): Opening => [x, 3, 1.8, 4.4]);

/** A wall 0.3 m thick that runs along `axis`, as the boxes around its openings. */
function wall(material: Material, axis: 'x' | 'y', at: number, [from, to]: number[], openings: Opening[]): Solid[] {
  const piece = (start: number, end: number, bottom: number, top: number): Solid =>
    axis === 'x'
      ? box(material, [start, end], [at, at + 0.3], [bottom, top])
      : box(material, [at, at + 0.3], [start, end], [bottom, top]);
  const edges = [from, ...openings.flatMap(([centre, width]) => [centre - width / 2, centre + width / 2]), to];
  return edges.slice(1).flatMap((end, n) => {
    if (n % 2 === 0) return [piece(edges[n], end, -0.1, 6)];
    const [, , bottom, top] = openings[n >> 1];
    return [piece(edges[n], end, -0.1, bottom), piece(edges[n], end, top, 6)];
  });
}

function glazingBars(y: number): Solid[] {
  return BAYS.flatMap((x) => [
    ...[-0.5, 0.5].map((bar) => box(black, [x + bar - 0.03, x + bar + 0.03], [y, y + 0.06], [1.8, 4.4])),
    box(black, [x - 1.5, x + 1.5], [y, y + 0.06], [3.4, 3.46]),
  ]);
}

function frame(x: number): Solid[] {
  return [
    box(steel, [x - 0.15, x + 0.15], [-7, 7], [5.45, 6]),
    ...[-3, 3].flatMap((y) => [
      cylinder(column, [x, y, 0], 2, 5.45, 0.26),
      box(steel, [x - 0.4, x + 0.4], [y - 0.4, y + 0.4], [5.3, 5.45]),
    ]),
  ];
}

function pump(x: number, paint: Material): Solid[] {
  const y = 4.6;
  return [
    box(zinc, [x - 1.3, x + 1.3], [y - 0.6, y + 0.6], [0, 0.25]),
    cylinder(paint, [x - 1.1, y, 0.68], 0, 1.2, 0.4),
    cylinder(black, [x + 0.1, y, 0.68], 0, 0.4, 0.12),
    cylinder(paint, [x + 0.5, y, 0.75], 0, 0.45, 0.52),
    cylinder(zinc, [x + 0.72, y, 1.2], 2, 3.4, 0.14),
    ...[1.4, 2.1].map((z) => cylinder(steel, [x + 0.72, y, z], 2, 0.07, 0.25)),
    cylinder(steel, [x + 0.72, y, 1.78], 1, -0.4, 0.04),
    cylinder(red, [x + 0.72, y - 0.4, 1.78], 1, -0.04, 0.22),
  ];
}

function tank(x: number, y: number, paint: Material): Solid[] {
  return [
    cylinder(paint, [x, y, 0], 2, 2.6, 1.15),
    sphere(paint, [x, y, 2.6], 1.15),
    ...[0.5, 2.2].map((z) => cylinder(steel, [x, y, z], 2, 0.1, 1.18)),
    cylinder(yellow, [x, y, 3.7], 2, 1.1, 0.09),
  ];
}

const stairs = Array.from({ length: 12 }, (_, n) =>
  box(steel, [-6.4 - 0.28 * (n + 1), -6.4 - 0.28 * n], [-6.9, -5.8], [0.22 * n + 0.16, 0.22 * (n + 1)]),
);

const mezzanine = [
  box(steel, [-12, -9.76], [-7, 7], [2.64, 2.86]),
  ...[3.4, 3.9].map((z) => cylinder(yellow, [-9.82, -5.7, z], 1, 12.7, 0.03)),
  ...[-5.7, -3, 0, 3, 6].map((y) => cylinder(yellow, [-9.82, y, y === 0 ? 2.86 : 0], 2, y === 0 ? 1.04 : 3.9, 0.045)),
];

export const LAMPS: Vector[] = [...BAYS.map((x): Vector => [x, 0, 5]), [15, -3.5, 2.9], [15, 3.5, 2.9]];

export const SITE: Solid[] = [
  box(floor, [-12.3, 18.3], [-7.3, 7.3], [-0.3, 0]),
  box(roof, [-12.3, 12.3], [-7.3, 7.3], [6, 6.2]),
  box(white, [12.3, 18.3], [-7.3, 7.3], [3.2, 3.4]),
  ...wall(brick, 'x', -7.3, [-12.3, 12.3], WINDOWS),
  ...wall(brick, 'x', 7, [-12.3, 12.3], WINDOWS),
  ...glazingBars(-7.2),
  ...glazingBars(7.1),
  ...wall(brick, 'y', -12.3, [-7, 7], []),
  ...wall(
    plaster,
    'y',
    12,
    [-7, 7],
    [
      [-4.6, 2.8, 1.1, 2.4],
      [-1.6, 1.3, 0, 2.3],
      [2.6, 2.6, 0, 2.8],
    ],
  ),
  ...[-7.3, 0, 7].flatMap((y) => wall(plaster, 'x', y, [12.3, 18.3], [])),
  ...wall(
    plaster,
    'y',
    18,
    [-7, 7],
    [
      [-3.5, 2.4, 1.1, 2.5],
      [3.5, 2.4, 1.1, 2.5],
    ],
  ),
  ...[-6, 0, 6].flatMap(frame),
  ...pump(-3.2, blue),
  ...pump(2.8, green),
  ...pump(8.6, blue),
  ...tank(3, -5.2, white),
  ...tank(8.6, -5.2, red),
  cylinder(zinc, [-12, 4.6, 4.7], 0, 24, 0.24),
  cylinder(red, [-12, 5.4, 4.8], 0, 24, 0.12),
  cylinder(green, [-12, 5.9, 4.8], 0, 24, 0.12),
  cylinder(yellow, [-12, -5.2, 4.8], 0, 24, 0.11),
  cylinder(blue, [-12, -1.6, 5.05], 0, 24, 0.33),
  ...stairs,
  ...mezzanine,
  box(timber, [-3.9, -2.5], [-5.6, -4.4], [0, 1.05]),
  box(timber, [-3.6, -2.8], [-5.4, -4.6], [1.05, 1.65]),
  box(timber, [-2.2, -1.2], [-6.2, -5.2], [0, 0.75]),
  ...[blue, red, blue].map((paint, n) => cylinder(paint, [-8.2 + 0.66 * n, 5.9 - 0.3 * (n % 2), 0], 2, 0.9, 0.29)),
  ...[-2, -1, 1].map((y) => box(zinc, [-12, -11.4], [y, y + 0.9], [0, 2.1])),
  box(target, [11.98, 12], [0, 0.5], [1.5, 2]),
  box(target, [-0.25, 0.25], [6.98, 7], [1.5, 2]),
  box(timber, [13, 16.5], [-6.8, -5.9], [0.7, 0.76]),
  ...[13.1, 16].map((x) => box(zinc, [x, x + 0.4], [-6.8, -6], [0, 0.7])),
  ...[13.7, 15].map((x) => box(black, [x, x + 0.7], [-6.6, -6.55], [0.85, 1.3])),
  ...[0.3, 1.1, 1.9].map((z) => box(timber, [13, 17.5], [6.3, 7], [z, z + 0.06])),
  ...LAMPS.map((centre) => sphere(lamp, centre, 0.18)),
  ...LAMPS.map((centre) => cylinder(black, centre, 2, 1, 0.015)),
];

/** Clear floor for a tripod, in the order of use. */
export const SET_UPS: [x: number, y: number][] = [
  [-1.5, 0.6],
  [7.8, -0.9],
  [-7.6, -1.2],
  [15, -3],
  [15, 3.2],
  [3.4, 1.6],
  [-0.4, -4.4],
  [10.6, 2.2],
];
