import { describe, expect, test } from 'vitest';
import { parseSurvey } from '../../core/registration/control-file.ts';
import { fitControl, matchControl, moveFromPairs } from '../../core/registration/pure/control.ts';
import { DEGREE, motion, poseGap } from '../../core/registration/pure/rigid.ts';
import { applyPose, linearOf, type Pose, type Vector } from '../../core/scan/pose.ts';

const read = (text: string, order?: 'north-east') => parseSurvey(Buffer.from(text), order);

describe('control files', () => {
  const POINTS = [
    { name: 'CP 1', position: [512000.125, 5400000.5, -3.25] },
    { name: '102', position: [512010, 5400020.75, 4] },
  ];

  test.each([
    ['commas', 'CP 1,512000.125,5400000.5,-3.25\n102,512010,5400020.75,4\n'],
    [
      'a byte-order mark and CRLF',
      '\uFEFFName,X,Y,Z\r\nCP 1,512000.125,5400000.5,-3.25\r\n102,512010,5400020.75,4\r\n\r\n',
    ],
    ['decimal commas', 'sep=;\nCP 1;512000,125;5400000,5;-3,25;bolt, red\n102;512010;5400020,75;4;\n;;;;\n'],
    ['quoted decimal commas', '"CP 1","512000,125","5400000,5","-3,25"\n102,512010,"5400020,75",4'],
    ['thousands', 'CP 1\t512.000,125\t5.400.000,5\t−3,25\n102\t512.010\t5 400 020,75\t4 m'],
    [
      'spaces',
      '# from the total station\n  CP 1   512000.125  5400000.5  -3.25 NAIL\n  102  512010.0  5400020.75  4.0',
    ],
    [
      'north first by the header',
      'Site 7, day 2\n\nPoint ID,Northing (m),Easting (m),Elevation,Code\nCP 1,5400000.5,512000.125,-3.25,7\n102,5400020.75,512010,4,7',
    ],
    [
      'columns in any order',
      'Höhe;Rechtswert;Hochwert;Punkt\n-3,25;512000,125;5400000,5;CP 1\n4;512010;5400020,75;102',
    ],
    ['a running number', '1,CP 1,512000.125,5400000.5,-3.25\n2,102,512010,5400020.75,4'],
  ])('%s', (_, text) => expect(read(text)).toMatchObject({ points: POINTS, warnings: [] }));

  test('UTF-16 and Windows-1252', () => {
    for (const bytes of [Buffer.from('\uFEFFSüd\t1\t2\t3', 'utf16le'), Buffer.from('Süd;1;2;3', 'latin1')]) {
      expect(parseSurvey(bytes).points).toEqual([{ name: 'Süd', position: [1, 2, 3] }]);
    }
  });

  test('rows that sum up the others are no points', () => {
    const { points, warnings } = read(
      'P,E,N,Z\nMax,1,2,3\nSubtotal,1,2,3\nB,4,5,6\nTOTAL:,5,7,9\nMean,2.5,3.5,4.5\nCount,2,,',
    );
    expect(points.map(({ name }) => name)).toEqual(['Max', 'B']);
    expect(warnings).toEqual([3, 5, 6, 7].map((line) => `line ${line} sums up the others and is left out`));
    expect(read('1,A,1,2,3\n2,B,4,5,6\nTotal,,5,7,9').points).toHaveLength(2);
  });

  test('the order is given, stated or guessed', () => {
    expect(read('A,1,2,3')).toMatchObject({ order: 'east-north', guessed: true });
    expect(read('P,X,Y,Z\nA,1,2,3', 'north-east')).toMatchObject({ points: [{ position: [2, 1, 3] }], guessed: false });
    expect(read('P,N,E,Z\nA,1,2,3')).toMatchObject({ order: 'north-east', guessed: false });
    expect(read('P,E,N,Z\nA,1,2,3', 'north-east').warnings).toEqual([expect.stringMatching(/header says east-north/)]);
  });

  test.each([
    ['A,1,2,3\nB,1,2O,3', /line 2: "2O" is not a number/],
    ['A,1,2,3\nB,1,2', /line 2: .*needs east, north and height/],
    ['A,1,2,3\n\na,4,5,6', /line 3: "a" is also on line 1/],
    ['A,100,125,200,5,3,25', /line 1: .*semicolons/],
    ['A;1,5;2,5;3,5\nB;1.5;2;3', /line 2: "1.5" is not a number with ","/],
    ['A;1,500;2.500;3', /decimal mark/],
    ['Name,Lat,Lon,Height\nA,48.1,11.5,500', /latitude/],
    ['Name,E (ft),N (ft),Z (ft)\nA,1,2,3', /metres/],
    ['1.5,2.5,3.5', /line 1/],
    ['', /no line/],
  ])('%j is refused', (text, message) => expect(() => read(text)).toThrow(message));
});

describe('fits', () => {
  const PICKED: Vector[] = [
    [0, 0, 0],
    [20, 1, 0.2],
    [18, 12, 2],
    [-2, 9, 0.1],
  ];
  const control = (move: Pose, change: (point: Vector, at: number) => Vector = (point) => point, picked = PICKED) =>
    matchControl(
      picked.map((position, at) => ({ name: ` p${at}`, station: 1, position })),
      picked.map((position, at) => ({ name: `P${at}`, position: change(applyPose(move, position), at) })),
    );
  const TILTED = motion([0.01, -0.02, 2.5], [512_000, 5_400_000, 300]);
  const LEVEL = motion([0, 0, -2], [512_000, 5_400_000, 300]);

  test('a free fit finds a tilt, and a level one leaves it', () => {
    const { move, warnings } = fitControl(control(TILTED), false)!;
    expect(poseGap(move, TILTED).shift).toBeLessThan(1e-6);
    expect(warnings).toEqual([]);
    expect(linearOf(fitControl(control(TILTED), true)!.move)[8]).toBe(1);
  });

  test('swapped axes are told, and do not turn the site over', () => {
    const { move, warnings } = fitControl(
      control(LEVEL, ([east, north, height]) => [north, east, height]),
      false,
    )!;
    expect(warnings[0]).toMatch(/swapped/);
    expect(linearOf(move)[8]).toBe(1);
  });

  test('a blunder is named, two points keep the site level, and one is too few', () => {
    const blunder = control(LEVEL, ([east, north, height], at) => [east + (at === 2 ? 1 : 0), north, height]);
    expect(fitControl(blunder, true)!.warnings).toEqual([expect.stringMatching(/" p2" is missed by 0\.\d+ m/)]);
    const two = fitControl(control(LEVEL).slice(0, 2), false)!;
    expect(two.warnings).toEqual([expect.stringMatching(/kept level/)]);
    expect(poseGap(two.move, LEVEL).shift).toBeLessThan(1e-6);
    expect(fitControl(control(LEVEL).slice(0, 1), true)).toBeNull();
  });

  test('picked pairs tilt a station only if they must', () => {
    const pairs = (move: Pose, error: number) =>
      PICKED.map((from, at) => ({ from, to: applyPose(move, [from[0], from[1], from[2] + (at % 2 ? error : 0)]) }));
    expect(linearOf(moveFromPairs(pairs(LEVEL, 0.1)))[8]).toBe(1);
    const steep = motion([20 * DEGREE, 0, 1]);
    expect(poseGap(moveFromPairs(pairs(steep, 0)), steep).angle).toBeLessThan(1e-9);
    expect(() => moveFromPairs(pairs(LEVEL, 0).slice(0, 1))).toThrow(/two pairs/);
  });
});
