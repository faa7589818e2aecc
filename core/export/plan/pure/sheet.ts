import { ScanfoldError } from '../../../base/errors.ts';
import { roundDown } from '../../projection/frame.ts';
import {
  arc,
  marksOf,
  METRES_IN,
  moved,
  TEXT_SIZE,
  type Drawing,
  type Label,
  type Line,
  type Mark,
  type Point,
} from './drawing.ts';

/** Millimetres, the longer side first. */
export const PAPERS = {
  a4: [297, 210],
  a3: [420, 297],
  a2: [594, 420],
  a1: [841, 594],
  a0: [1189, 841],
  letter: [279.4, 215.9],
  tabloid: [431.8, 279.4],
  'arch-d': [914.4, 609.6],
};

export const paperName = (paper: string): string =>
  paper.replace(/\b[a-z]/g, (letter) => letter.toUpperCase()).replace('-', ' ');

export interface SheetOptions {
  paper: keyof typeof PAPERS;
  /** 100 for 1:100. */
  scale?: number;
}

/** In millimetres from the bottom-left corner. */
export interface Sheet {
  width: number;
  height: number;
  scale: number;
  marks: Mark[];
}

/** Millimetres: round the frame, the height of the title block, and between the frame and the drawing. */
const [MARGIN, BLOCK, PADDING] = [10, 24, 10];
/** The title block's cells for the scale and the north arrow. */
const [SCALE_CELL, NORTH_CELL] = [70, 22];
const SCALES = [1, 2, 5, 10, 20, 25, 50, 100, 200, 250, 500, 1000, 2000, 2500, 5000, 10_000];

type Unlayered = (Line & { filled?: true }) | Label;

const line = (...points: Point[]): Line => ({ points, closed: false });

const rectangle = (x: number, y: number, width: number, height: number): Line => ({
  points: [
    [x, y],
    [x + width, y],
    [x + width, y + height],
    [x, y + height],
  ],
  closed: true,
});

const short = (value: number): string => String(Number(value.toPrecision(12)));

/** The way round in which the drawing comes out largest, and the round scale at which it fits. */
export function fitOf({ min, max }: Drawing, paper: SheetOptions['paper']): Omit<Sheet, 'marks'> & { least: number } {
  const [long, brief] = PAPERS[paper];
  const [landscape, portrait] = [
    [long, brief],
    [brief, long],
  ].map(([width, height]) => {
    const room = [width, height - BLOCK].map((side) => side - 2 * (MARGIN + PADDING));
    const least = Math.max(...room.map((side, axis) => (1000 * (max[axis] - min[axis])) / side));
    return { width, height, least, scale: SCALES.find((scale) => scale >= least) ?? roundDown(2.5 * least) };
  });
  return portrait.scale < landscape.scale ? portrait : landscape;
}

function scaleBar([x, y]: Point, scale: number, unit: Drawing['unit']): Unlayered[] {
  const perUnit = (1000 * METRES_IN[unit]) / scale;
  const length = roundDown(55 / perUnit);
  const parts = /^[0.]*2/.test(String(length)) ? 4 : 5;
  const step = (length * perUnit) / parts;
  return [
    rectangle(x, y, parts * step, 1.6),
    ...[0, 2, 4]
      .filter((n) => n < parts)
      .map((n) => ({ ...rectangle(x + n * step, y, step, 1.6), filled: true as const })),
    { text: '0', at: [x, y - 3.4], size: TEXT_SIZE, align: 'middle' },
    { text: `${length} ${unit}`, at: [x + parts * step, y - 3.4], size: TEXT_SIZE, align: 'middle' },
  ];
}

/** On a vertical section, up on the sheet is the way that it looks. */
function northArrow(centre: Point, { heading }: Drawing): Unlayered[] {
  const turn = (heading * Math.PI) / 180;
  const place = (x: number, y: number): Point =>
    moved(moved(centre, [Math.cos(turn), -Math.sin(turn)], x), [Math.sin(turn), Math.cos(turn)], y);
  const [tip, notch] = [place(0, 5.5), place(0, -2.2)];
  return [
    { points: arc(centre, 5.5).slice(1), closed: true },
    { points: [tip, place(-2.6, -4.8), notch], closed: true, filled: true },
    { points: [tip, place(2.6, -4.8), notch], closed: true },
    { text: 'N', at: moved(place(0, 8), [0, -1.1]), size: 3, align: 'middle' },
  ];
}

function titleBlock(drawing: Drawing, { width, height, scale }: Omit<Sheet, 'marks'>, paper: string): Unlayered[] {
  const right = width - MARGIN;
  const [north, scales] = [right - NORTH_CELL, right - NORTH_CELL - SCALE_CELL];
  const room = scales - MARGIN - 8;
  const top = MARGIN + BLOCK;
  return [
    rectangle(MARGIN, MARGIN, width - 2 * MARGIN, height - 2 * MARGIN),
    line([MARGIN, top], [right, top]),
    ...[scales, north].map((x) => line([x, MARGIN], [x, top])),
    { text: drawing.title, at: [MARGIN + 4, top - 8.5], size: 5.5, room },
    ...drawing.captions.map((text, at): Label => ({
      text,
      at: [MARGIN + 4, top - 15 - 5 * at],
      size: at ? TEXT_SIZE : 3.2,
      room,
    })),
    {
      text: `Scale 1:${scale} on ${paperName(paper)}`,
      at: [scales + 5, top - 8.5],
      size: 4,
      room: SCALE_CELL - 10,
    },
    ...scaleBar([scales + 6, MARGIN + 7.5], scale, drawing.unit),
    ...northArrow([north + NORTH_CELL / 2, MARGIN + BLOCK / 2], drawing),
  ];
}

/** Project coordinates along the frame, on each axis of the drawing that is one of the project's. */
function ticks(drawing: Drawing, { width, height, scale }: Omit<Sheet, 'marks'>, origin: Point): Unlayered[] {
  const { heading, fromAbove, unit } = drawing;
  const perUnit = (1000 * METRES_IN[unit]) / scale;
  const step = roundDown((fromAbove ? 70 : 30) / perUnit);
  const names = [heading === 0 ? 'X' : '', fromAbove ? (heading === 0 ? 'Y' : '') : 'Z'];
  const spans = [
    [MARGIN, width - MARGIN],
    [MARGIN + BLOCK, height - MARGIN],
  ];
  return names.flatMap((name, axis) => {
    const [first, last] = [spans[axis][0] + 12, spans[axis][1] - 12].map(
      (end) => (end - origin[axis]) / (perUnit * step),
    );
    const values = Array.from(
      { length: name ? Math.floor(last) - Math.ceil(first) + 1 : 0 },
      (_, n) => (Math.ceil(first) + n) * step,
    );
    return values.flatMap((value): Unlayered[] => {
      const along = origin[axis] + value * perUnit;
      const [at, inward]: Point[] = axis
        ? [
            [MARGIN, along],
            [1, 0],
          ]
        : [
            [along, height - MARGIN],
            [0, -1],
          ];
      const label = { text: `${name} ${short(value)}`, at: moved(at, inward, 4.4), size: 2, angle: 90 * axis };
      return [line(at, moved(at, inward, 2)), { ...label, align: 'middle' }];
    });
  });
}

/** The drawing's marks on paper, and where its coordinates start there. */
function placed(drawing: Drawing, centre: Point, scale: number): { marks: Mark[]; origin: Point } {
  const perMetre = 1000 / scale;
  const origin = moved(centre, moved(drawing.min, drawing.max), -perMetre / 2);
  const place = (point: Point): Point => moved(origin, point, perMetre);
  const marks = marksOf(drawing, 1 / perMetre).map((mark) =>
    'text' in mark
      ? { ...mark, at: place(mark.at), size: mark.size * perMetre, room: 80 }
      : { ...mark, points: mark.points.map(place) },
  );
  return { marks, origin };
}

export function sheetOf(drawing: Drawing, { paper, scale: given }: SheetOptions): Sheet {
  const { least, ...fit } = fitOf(drawing, paper);
  const sheet = { ...fit, scale: given ?? fit.scale };
  if (sheet.scale < least) {
    const advice = `choose larger paper, a crop, or 1:${fit.scale}`;
    throw new ScanfoldError('usage', `at 1:${sheet.scale} the drawing does not fit on ${paperName(paper)}: ${advice}`);
  }
  const { marks, origin } = placed(drawing, [sheet.width / 2, (sheet.height + BLOCK) / 2], sheet.scale);
  const frame = [...titleBlock(drawing, sheet, paper), ...ticks(drawing, sheet, origin)];
  return { ...sheet, marks: [...marks, ...frame.map((mark): Mark => ({ ...mark, layer: 'Sheet' }))] };
}

/** For a preview of the other formats: the drawing alone, with or without its notes. */
export function bareSheetOf(drawing: Drawing, withNotes: boolean): Sheet {
  const { least: scale } = fitOf(drawing, 'a4');
  const [width, height] = drawing.max.map((high, axis) => (1000 * (high - drawing.min[axis])) / scale + 2 * PADDING);
  const { marks } = placed(drawing, [width / 2, height / 2], scale);
  return { width, height, scale, marks: marks.filter(({ layer }) => withNotes || layer === 'Section') };
}
