import { describe, expect, it } from 'vitest';
import { add, IDENTITY_POSE, withAngles, type Vector } from '../../core/scan/pose.ts';
import {
  measurementSchema,
  movedVertices,
  type Fit,
  type Measurement,
  type MeasurementKind,
} from '../../core/project/measuring/measurement.ts';
import { resultsOf } from '../../core/project/measuring/results.ts';
import { measurementsCsv } from '../../core/project/measuring/table.ts';
import { describeResults, formatValue, summaryOf, toMetres } from '../../core/project/measuring/units.ts';

const UTM: Vector = [687447.123, 6091405.456, 630];

/** `points` reads "x y z, x y z", from a place with large coordinates. */
function measure(kind: MeasurementKind, points: string): Measurement {
  const vertices = points.split(', ').map((point, row) => {
    return { position: add(UTM, point.split(' ').map(Number) as Vector), station: 's', row, column: 7 };
  });
  return { id: '1', name: kind, kind, vertices };
}

/** Gives the first vertices these fits. */
function fitted(measurement: Measurement, ...fits: (Pick<Fit, 'shape' | 'directions'> & Partial<Fit>)[]): Measurement {
  const vertices = measurement.vertices.map((vertex, at) => ({
    ...vertex,
    station: 1,
    fit: fits[at] && { picked: vertex.position, points: 400, rms: 0.002, ...fits[at] },
  }));
  return { ...measurement, vertices };
}

describe('guided measurements', () => {
  const offset = fitted(measure('offset', '0 0 0, 3 4 7'), { shape: 'plane', directions: [[0.6, 0.8, 0]] });
  const pipe = fitted(measure('diameter', '1 2 3'), { shape: 'pipe', directions: [[1, 0, 0]], radius: 0.11 });
  const locked: Measurement = { ...measure('distance', '0 0 12, 3 4 0'), lock: 'y' };
  const corner = fitted(
    measure('angle', '1 0 1, 0 0 0, 0 1 1'),
    { shape: 'plane', directions: [[0, 1, 0]] },
    { shape: 'edge', directions: [[0, 0, 1]] },
    { shape: 'plane', directions: [[1, 0, 0]] },
  );

  it('count along an axis, square to a plane or to an edge, and across a pipe', () => {
    const summaries = [locked, offset, pipe, corner, measure('angle', '1 0 1, 0 0 0, 0 1 1')].map((each) =>
      summaryOf(each, 'm'),
    );
    expect(summaries).toEqual(['ΔY 4.000 m', '5.000 m', 'Ø 0.220 m', '90.00°', '60.00°']);
  });

  it('keep their results when their station turns', () => {
    const motions = new Map([[1, withAngles({ ...IDENTITY_POSE, translation: [5, 6, 7] }, [10, 20, 70])]]);
    for (const each of [offset, pipe, corner]) {
      const vertices = movedVertices(each.vertices, motions);
      expect(summaryOf(measurementSchema.parse({ ...each, vertices }), 'm')).toBe(summaryOf(each, 'm'));
      expect(vertices[0].fit!.picked).toEqual(vertices[0].position);
    }
  });

  it('are refused without their fit', () => {
    expect(measurementSchema.safeParse(measure('offset', '0 0 0, 1 1 1')).success).toBe(false);
    expect(measurementSchema.safeParse(measure('diameter', '0 0 0')).success).toBe(false);
  });

  it('add their columns to the CSV', () => {
    const lines = measurementsCsv([pipe, offset, locked], 'm', () => 'A').split('\r\n');
    expect(lines.map((line) => line.split(',').slice(9).join())).toEqual([
      'Length (m),Horizontal (m),Vertical (m),Angle (°),Area (m²),Plan area (m²),Perimeter (m),Diameter (m),Along,Fit,Fit points,Fit RMS (m)',
      ',,,,,,,0.220000,,pipe,400,0.002000',
      '5.000000,,,,,,,,,plane,400,0.002000',
      ',,,,,,,,,,,',
      '4.000000,,,,,,,,Y,,,',
      ',,,,,,,,Y,,,',
      '',
    ]);
  });
});

describe('measurements', () => {
  it.each<[MeasurementKind, string, Record<string, number>]>([
    ['point', '1 2 3', { x: 687448.123, y: 6091407.456, z: 633 }],
    ['distance', '0 0 12, 3 4 0', { length: 13, horizontal: 5, vertical: -12 }],
    ['polyline', '0 0 0, 3 0 4, 3 2 4', { length: 7, horizontal: 5, vertical: 4 }],
    ['angle', '1 0 0, 0 0 0, -1 0 1', { angle: 135 }],
    ['angle', '0 0 0, 0 0 0, 1 0 0', {}],
    ['angle', '0 0 0, 1 0 0', {}],
    ['area', '0 0 0, 0.2 0 0, 0.2 0.3 0.4, 0 0.3 0.4', { area: 0.1, planArea: 0.06, perimeter: 1.4 }],
    ['area', '2 1 0, 2 0 0, 0 0 0, 0 2 0, 1 2 0, 1 1 0', { area: 3, planArea: 3, perimeter: 8 }],
  ])('%s of %s', (kind, points, wanted) => {
    const close = Object.entries(wanted).map(([key, value]) => [key, expect.closeTo(value, 7)]);
    expect(resultsOf(measure(kind, points))).toEqual(Object.fromEntries(close));
  });

  it('reads in metres and feet', () => {
    const distance = measure('distance', '0 0 0, 3.048 0 -0.0001');
    expect(describeResults(distance, 'ft')).toEqual([
      { label: 'Length', text: '10.000 ft' },
      { label: 'Horizontal', text: '10.000 ft' },
      { label: 'Vertical', text: '0.000 ft' },
    ]);
    expect([toMetres(10, 'ft'), toMetres(10, 'm')]).toEqual([3.048, 10]);
    expect(summaryOf(distance, 'm')).toBe('3.048 m');
    expect(summaryOf(measure('point', '0 0 0'), 'm')).toBe('687447.123 m, 6091405.456 m, 630.000 m');
    expect([formatValue(80, 'area', 'ft'), formatValue(90, 'angle', 'ft')]).toEqual(['861.113 ft²', '90.00°']);
  });

  it('refuses the wrong number of vertices and coordinates that are not finite', () => {
    const accepts = (kind: MeasurementKind, points: string) =>
      measurementSchema.safeParse(measure(kind, points)).success;
    expect(accepts('distance', '0 0 0, 1 1 1')).toBe(true);
    expect(accepts('area', '0 0 0, 1 1 1')).toBe(false);
    expect(accepts('point', '0 0 0, 1 1 1')).toBe(false);
    expect(accepts('point', '0 0 Infinity')).toBe(false);
  });

  it('writes a CSV in which names stay text and numbers stay numbers', () => {
    const distance = { ...measure('distance', '0 0 12, 3 4 0'), name: '=1+1' };
    expect(measurementsCsv([distance], 'm', () => 'Hall, east').split('\r\n')).toEqual([
      '\uFEFFName,Kind,Vertex,Station,Row,Column,X (m),Y (m),Z (m),Length (m),Horizontal (m),Vertical (m),Angle (°),Area (m²),Plan area (m²),Perimeter (m)',
      `'=1+1,distance,1,"Hall, east",0,7,687447.123000,6091405.456000,642.000000,13.000000,5.000000,-12.000000,,,,`,
      `'=1+1,distance,2,"Hall, east",1,7,687450.123000,6091409.456000,630.000000,,,,,,,`,
      '',
    ]);
  });
});
