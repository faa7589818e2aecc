// A section with its notes, in the metres of its frame, and the marks that show them. The PDF, the DXF and the
// dialog's preview all draw these.
import type { Annotation } from '../../common/exporter.ts';

export type Point = [x: number, y: number];

export interface Line {
  points: Point[];
  closed: boolean;
}

export interface DrawnMeasurement {
  name: string;
  shape: Annotation['shape'];
  points: Point[];
  value: string;
}

/** Plain JSON. */
export interface Drawing {
  title: string;
  /** What it shows, and then what else the title block says. */
  captions: string[];
  fromAbove: boolean;
  /** Degrees from the project's X to the drawing's, anticlockwise from above. */
  heading: number;
  /** The plane's z in the frame: from above, its height. */
  level: number;
  unit: 'm' | 'ft';
  min: Point;
  max: Point;
  lines: Line[];
  stations: { name: string; at: Point }[];
  measurements: DrawnMeasurement[];
}

/** Pens, in millimetres on paper, and AutoCAD's nearest colours. */
export const LAYERS = {
  Section: { color: '#000000', width: 0.3, index: 7 },
  Stations: { color: '#1f5fbf', width: 0.18, index: 5 },
  Measurements: { color: '#b3261e', width: 0.15, index: 1 },
  Sheet: { color: '#222222', width: 0.18, index: 8 },
};

export type Layer = keyof typeof LAYERS;

export interface Label {
  text: string;
  /** On its baseline. */
  at: Point;
  size: number;
  /** Degrees, anticlockwise. */
  angle?: number;
  align?: keyof typeof ALIGNED;
  /** A longer text is set smaller. */
  room?: number;
}

export type Mark = { layer: Layer } & ((Line & { filled?: true }) | Label);

/** Millimetres. */
export const TEXT_SIZE = 2.5;

/** The share of a label that lies before its place. */
export const ALIGNED = { start: 0, middle: 0.5 };

export const METRES_IN = { m: 1, ft: 0.3048 };

/** One line, without what would steer a reader or is no character. */
export const plainText = (text: string): string => text.replace(/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}]+/gu, ' ').trim();

export const moved = ([x, y]: Point, [dx, dy]: Point, times = 1): Point => [x + times * dx, y + times * dy];

export const arc = (centre: Point, radius: number, from = 0, sweep = 2 * Math.PI): Point[] =>
  Array.from({ length: 25 }, (_, n) => from + (sweep * n) / 24).map((angle) =>
    moved(centre, [Math.cos(angle), Math.sin(angle)], radius),
  );

const bearing = (a: Point, b: Point): number => Math.atan2(b[1] - a[1], b[0] - a[0]);
const lengthOf = (a: Point, b: Point): number => Math.hypot(b[0] - a[0], b[1] - a[1]);
const open = (...points: Point[]): Line => ({ points, closed: false });

const cross = (at: Point, arm: number): Line[] => [
  open(moved(at, [-arm, 0]), moved(at, [arm, 0])),
  open(moved(at, [0, -arm]), moved(at, [0, arm])),
];

/** The value above a line and the name below it, to be read from the bottom or the right. */
function labelsAlong(a: Point, b: Point, { name, value }: DrawnMeasurement, mm: number): Label[] {
  const turn = bearing(a, b);
  const angle = turn > 1.6 ? turn - Math.PI : turn < 1.6 - Math.PI ? turn + Math.PI : turn;
  const up: Point = [-Math.sin(angle) * mm, Math.cos(angle) * mm];
  const middle: Point = [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
  const common = { angle: (angle * 180) / Math.PI, align: 'middle' } as const;
  return [
    { ...common, text: value, at: moved(middle, up, 1), size: TEXT_SIZE * mm },
    { ...common, text: name, at: moved(middle, up, -2.6), size: 0.8 * TEXT_SIZE * mm },
  ];
}

const labelsBeside = (at: Point, { name, value }: DrawnMeasurement, mm: number): Label[] => [
  { text: value, at: moved(at, [1.8, 0.6], mm), size: TEXT_SIZE * mm },
  { text: name, at: moved(at, [1.8, -2.2], mm), size: 0.8 * TEXT_SIZE * mm },
];

function measurementMarks(measurement: DrawnMeasurement, mm: number): (Line | Label)[] {
  const { shape, points } = measurement;
  const [first, second] = points;
  // A height, seen from above, is a point too.
  if (points.every((point) => lengthOf(first, point) < mm))
    return [...cross(first, mm), ...labelsBeside(first, measurement, mm)];
  const outline = { points, closed: shape === 'area' };
  if (shape === 'area') {
    const centre = points.reduce((sum, point) => moved(sum, point, 1 / points.length), [0, 0]);
    return [outline, ...labelsAlong(centre, centre, measurement, mm)];
  }
  if (shape === 'angle') {
    const from = bearing(second, first);
    const sweep = ((bearing(second, points[2]) - from + 3 * Math.PI) % (2 * Math.PI)) - Math.PI;
    const inside = arc(second, 12 * mm, from, sweep)[12];
    return [outline, open(...arc(second, 5 * mm, from, sweep)), ...labelsAlong(inside, inside, measurement, mm)];
  }
  const steps = points.slice(1).map((point, at) => [points[at], point]);
  const [a, b] = steps.reduce((longest, step) =>
    lengthOf(step[0], step[1]) > lengthOf(longest[0], longest[1]) ? step : longest,
  );
  const ticks = [steps[0], [...steps[steps.length - 1]].reverse()].flatMap(([end, next]) =>
    [Math.PI / 2, Math.PI / 4].map((turn) => {
      const arm: Point = [Math.cos(bearing(end, next) + turn) * mm, Math.sin(bearing(end, next) + turn) * mm];
      return open(moved(end, arm, -1.3), moved(end, arm, 1.3));
    }),
  );
  return [outline, ...ticks, ...labelsAlong(a, b, measurement, mm)];
}

/** About where a label's letters lie: its least x and y, and its greatest. */
function boxOf({ text, at, size, angle = 0, align = 'start' }: Label): number[] {
  const width = 0.6 * size * text.length;
  const [cos, sin] = [Math.cos, Math.sin].map((of) => of((angle * Math.PI) / 180));
  const start = moved(at, [cos, sin], -width * ALIGNED[align]);
  const corners = [start, moved(start, [cos, sin], width)].flatMap((end) => [end, moved(end, [-sin, cos], size)]);
  return [Math.min, Math.max].flatMap((pick) => [0, 1].map((axis) => pick(...corners.map((corner) => corner[axis]))));
}

/** Moves the labels of one thing together, to the first place nearby that is not `taken`, and takes that. */
function apart(marks: (Line | Label)[], taken: number[][], mm: number): (Line | Label)[] {
  const labels = marks.filter((mark) => 'text' in mark).filter(({ text }) => text !== '');
  const turn = ((labels[0]?.angle ?? 0) * Math.PI) / 180;
  const [ahead, up]: Point[] = [
    [Math.cos(turn), Math.sin(turn)],
    [-Math.sin(turn), Math.cos(turn)],
  ];
  // A dimension's labels slide along its line.
  const slides = labels[0]?.angle !== undefined && marks.length > 4;
  const tries = [0, 1, -1, 2, -2, 3, -3].map((n) =>
    labels.map((label) => ({ ...label, at: moved(label.at, slides ? ahead : up, n * mm * (slides ? 10 : 3)) })),
  );
  const isFree = ([x0, y0, x1, y1]: number[]): boolean =>
    taken.every((box) => x0 > box[2] || x1 < box[0] || y0 > box[3] || y1 < box[1]);
  const chosen = tries.find((some) => some.map(boxOf).every(isFree)) ?? labels;
  taken.push(...chosen.map(boxOf));
  return [...marks.filter((mark) => 'points' in mark), ...chosen];
}

/** `mm` is the metres that a millimetre on paper stands for. */
export function marksOf({ lines, stations, measurements }: Drawing, mm: number): Mark[] {
  const taken = stations.map(({ at }) => [...moved(at, [-1.4, -1.4], mm), ...moved(at, [1.4, 1.4], mm)]);
  const on = (layer: Layer, things: (Line | Label)[][]): Mark[] =>
    things.flatMap((marks) => apart(marks, taken, mm)).map((mark) => ({ ...mark, layer }));
  const stationMarks = stations.map(({ name, at }) => [
    { points: arc(at, 0.9 * mm).slice(1), closed: true },
    ...cross(at, 1.4 * mm),
    { text: name, at: moved(at, [0, 2], mm), size: 0.8 * TEXT_SIZE * mm, align: 'middle' as const },
  ]);
  return [
    ...on('Stations', stationMarks),
    ...on(
      'Measurements',
      measurements.map((measurement) => measurementMarks(measurement, mm)),
    ),
    ...lines.map((line): Mark => ({ ...line, layer: 'Section' })),
  ];
}

/** The label of the preview's job, by which the dialog follows it and ends it. */
export const PREVIEWING = 'Previewing the drawing';
