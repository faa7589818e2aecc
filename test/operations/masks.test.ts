import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { IDENTITY_POSE, type Pose } from '../../core/scan/pose.ts';
import { selectionPoint } from '../../core/scan/raster/layout.ts';
import { tiedCrop } from '../../core/operations/crop.ts';
import { hiddenPoints } from '../../core/operations/evaluate.ts';
import type { MaskFrame } from '../../core/operations/row.ts';
import { operationSchema, type CellSelection } from '../../core/operations/schema.ts';
import { cellTest } from '../../core/operations/selection-spans.ts';
import { maskRow, operationsOf, withDefaults, type Filter, type Mask } from '../../core/operations/table.ts';
import { DEFAULT_OPTIONS } from '../../core/export/common/options.ts';
import { sweptCells } from '../support/grids.ts';

const grid = { columns: 8, rows: 4, firstColumn: 100, firstRow: 10 };

function picture(selection: CellSelection) {
  const isInside = cellTest(selection, grid);
  const line = (row: number) => Array.from({ length: 8 }, (_, x) => (isInside(100 + x, row) ? '#' : '.')).join('');
  return [10, 11, 12, 13].map(line).join(' ');
}

describe('shapes', () => {
  test('a rectangle takes the cells whose centres it holds, and wraps only if asked', () => {
    const rectangle: CellSelection = {
      shape: 'rectangle',
      points: [
        [110, 12.6],
        [106.4, 10.6],
      ],
    };
    expect(picture(rectangle)).toBe('........ ......## ......## ........');
    expect(picture({ ...rectangle, wrap: 'column' })).toBe('........ ##....## ##....## ........');
    expect(
      picture({
        shape: 'rectangle',
        points: [
          [100, 9],
          [101, 11],
        ],
        wrap: 'row',
      }),
    ).toBe('#....... ........ ........ #.......');
  });

  test('a lasso may be concave and cross the seam', () => {
    const points: [number, number][] = [
      [98, 10],
      [103, 10],
      [103, 11],
      [99, 11],
      [99, 13],
      [102, 13],
      [102, 14],
      [98, 14],
    ];
    expect(picture({ shape: 'lasso', points, wrap: 'column' })).toBe('###...## ......#. ......#. ##....##');
  });

  test('a brush takes the cells within its radius of the stroke', async () => {
    const coordinate = (first: number) =>
      fc.integer({ min: -30, max: 110 }).map((tenths) => first + tenths / 10 + 0.013);
    const stroke = fc.array(fc.tuple(coordinate(100), coordinate(10)), { minLength: 1, maxLength: 4 });
    const [across, down] = [1.7, 0.9];
    await fc.assert(
      fc.property(stroke, (points) => {
        const isInside = cellTest({ shape: 'brush', points, radius: [across, down] }, grid);
        for (let cell = 0; cell < 32; cell++) {
          const [column, row] = [100 + (cell % 8), 10 + (cell >> 3)];
          const scaled = points.map(([u, v]) => [(u - column - 0.5) / across, (v - row - 0.5) / down]);
          const distances = scaled.map(([u, v], at) => {
            const [du, dv] = scaled[Math.max(0, at - 1)].map((value, axis) => value - [u, v][axis]);
            const along = Math.min(1, Math.max(0, -(u * du + v * dv) / (du * du + dv * dv) || 0));
            return Math.hypot(u + along * du, v + along * dv);
          });
          expect(isInside(column, row)).toBe(Math.min(...distances) < 1);
        }
      }),
      { seed: 2 },
    );
  });

  test('a position in a flipped and transposed image lands in its cell', () => {
    expect(selectionPoint({ grid, transpose: true, flipX: true, flipY: false }, 0.25, 2.5)).toEqual([102.5, 13.75]);
  });
});

describe('lists of points', () => {
  const frame: MaskFrame = { grid: null, pose: IDENTITY_POSE, viewpoint: [0, 0, 0] };
  const points = {
    x: Float64Array.of(1, 2, 3, 4),
    y: new Float64Array(4),
    z: new Float64Array(4),
    valid: Uint8Array.of(1, 1, 1, 0),
    intensity: [0.1, NaN, 0.9, 0],
  };

  test('a box lies in the project frame, and may be turned', () => {
    const posed: MaskFrame = { ...frame, pose: { rotation: [1, 0, 0, 1], translation: [500000, 6000000, 0] } };
    const box = { shape: 'box', min: [499998.5, 6000001.9, -1], max: [500001.5, 6000002.1, 1] } as const;
    const select = (yaw: number) => [...hiddenPoints([{ type: 'hide', selection: { ...box, yaw } }], posed, points)];
    expect([select(0), select(Math.PI / 2)]).toEqual([
      [0, 1, 0, 0],
      [1, 1, 1, 0],
    ]);
  });

  test('a crop hides what lies outside its turned box, and a tied one goes with its station', () => {
    const pose: Pose = { rotation: [1, 0, 0, 1], translation: [500000, 6000000, 0] };
    const box = [499998.5, 6000001.9, -1, 500001.5, 6000002.1, 1];
    const hidden = (crop: Mask, pose: Pose) => [...hiddenPoints([crop], { ...frame, pose }, points)];
    expect(hidden({ type: 'crop', box }, pose)).toEqual([1, 0, 1, 0]);
    expect(hidden({ type: 'crop', box, heading: 90 }, pose)).toEqual([0, 0, 0, 0]);
    expect(hidden({ type: 'crop', box }, IDENTITY_POSE)).toEqual([1, 1, 1, 0]);
    expect(hidden(tiedCrop({ type: 'crop' as const, box }, pose), IDENTITY_POSE)).toEqual([1, 0, 1, 0]);
    expect(() => operationsOf({ cropHeading: 5 })).toThrow('--crop-heading needs --crop');
  });

  test('later edits overrule earlier ones', () => {
    const far: Mask = { type: 'range', max: 1 };
    const dark: Mask = { type: 'intensity', min: 0.5 };
    const restore: Mask = { type: 'restore', selection: { shape: 'all' } };
    expect([...hiddenPoints([far], frame, points)]).toEqual([0, 1, 1, 0]);
    expect([...hiddenPoints([far, restore, dark], frame, points)]).toEqual([1, 0, 0, 0]);
  });
});

describe('neighbour filters', () => {
  const SIDE = 30;
  const STEP = 0.002;

  /** The cells that a filter hides, as `column,row`. A range of 0 is a miss. */
  function hiddenBy(filter: Filter, range: (column: number, row: number) => number) {
    const cells = sweptCells(SIDE, SIDE, (column, row) => [column * STEP, (row - 40) * STEP, range(column, row)]);
    const [x, y, z] = [2, 3, 4].map((axis) => Float64Array.from(cells, (cell) => cell[axis]));
    const hidden = maskRow(filter).coversCells(filter, {
      width: SIDE,
      height: SIDE,
      x,
      y,
      z,
      valid: Uint8Array.from(x, Math.sign),
    });
    return cells.filter((_, at) => hidden[at]).map(([column, row]) => `${column},${row}`);
  }

  test('stray: dust and a lone return go, a wire stays', () => {
    const scene = (column: number, row: number) => {
      if (column === 20) return 3;
      if (row > 20) return column === 8 && row === 26 ? 40 : 0;
      return column === 5 && (row === 5 || row === 6) ? 4 : 8;
    };
    expect(hiddenBy(withDefaults('stray'), scene)).toEqual(['5,5', '5,6', '8,26']);
  });

  test('mixed: points that hang between two walls go, the walls and a clean edge stay', () => {
    const ranges = (column: number) =>
      column < 10 ? 4 : column === 10 ? 4.5 : column === 11 ? 5.6 : column < 20 ? 6 : 9;
    const hidden = hiddenBy(withDefaults('mixed'), ranges);
    expect(hidden).toHaveLength(2 * SIDE);
    expect(hidden.every((cell) => /^1[01],/.test(cell))).toBe(true);
  });

  test('a far floor seen at a grazing angle stays', () => {
    const floor = (_: number, row: number) => 1.5 / Math.sin((40 - row) * STEP);
    expect([...hiddenBy(withDefaults('mixed'), floor), ...hiddenBy(withDefaults('stray'), floor)]).toEqual([]);
  });
});

test('export options become filters, which can be stored and named', () => {
  const edits = operationsOf({
    ...DEFAULT_OPTIONS,
    format: '',
    minRange: 0,
    maxRange: 30,
    maxIntensity: 0.9,
    removeMixed: true,
  });
  const stored = operationSchema.array().parse(JSON.parse(JSON.stringify(edits)));
  expect(stored.map((mask) => maskRow(mask).describe(mask))).toEqual([
    'Keep range from 0 up to 30 m',
    'Keep intensity up to 0.9',
    'Hide mixed edges',
  ]);
  expect(operationSchema.safeParse({ type: 'unknown' }).success).toBe(false);
  const line = {
    type: 'hide',
    selection: {
      shape: 'lasso',
      points: [
        [0, 0],
        [1, 1],
      ],
    },
  };
  expect(operationSchema.safeParse(line).success).toBe(false);
});
