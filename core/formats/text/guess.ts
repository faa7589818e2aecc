// The columns of a file that names none, from their values.
import type { Profile } from './survey.ts';

const MAX_INDEX = 2 ** 20;
const MAX_LEVEL = 65535;
const MANY_POINTS = 100;

export const isNumeric = (column: Profile | undefined): column is Profile =>
  !!column && column.numbers >= Math.max(1, column.words);

/** How far three columns are from having unit length. Programs write zeros where they found no normal. */
function distanceFromNormal(three: Profile[]): number {
  const excess = three.reduce((sum, { squares, numbers }) => sum + squares / numbers, -1);
  const isWithin = three.every(({ min, max }) => min >= -1.01 && max <= 1.01);
  return isWithin && excess < 1e-3 && (excess > -1e-3 || three[0].min < 0) ? Math.abs(excess) : Infinity;
}

/** How much three columns look like a colour, from 0. */
function likenessToColor(three: Profile[], withDecimals: boolean): number {
  if (three.some(({ min, max }) => min < 0 || max > MAX_LEVEL)) return 0;
  if (!three.every(({ whole }) => whole)) return three.every(({ max }) => max <= 1) ? 1 : 0;
  // Flags, returns and classes are small throughout. So is the colour of a scan that has none.
  const brightest = Math.max(...three.map(({ max }) => max));
  if (brightest < 16 && three[0].numbers > MANY_POINTS) return brightest === 0 ? 1 : 0;
  const wide = three.filter(({ max }) => max > 255).length;
  return wide % 3 !== 0 ? 0 : withDecimals ? 2 : 3;
}

/**
 * A name for each column that is recognised. `withDecimals` tells which are written with decimals, which parts
 * coordinates from the point numbers, or rows and columns, before them. Without it, the coordinates come first.
 */
export function guessNames(columns: readonly Profile[], withDecimals?: readonly boolean[]): (string | undefined)[] {
  const names = columns.map((): string | undefined => undefined);
  const free = (): number[] => columns.flatMap((column, at) => (!names[at] && isNumeric(column) ? at : []));
  const give = (places: number[], ...given: string[]): void => places.forEach((at, n) => (names[at] = given[n]));
  const at = (places: number[]): Profile[] => places.map((place) => columns[place]);

  const numeric = free();
  const leading = numeric.findIndex((place) => withDecimals?.[place]);
  const axes = numeric.slice(leading, leading + 3);
  const isShifted = leading > 0 && axes.length === 3 && axes.every((place) => withDecimals?.[place]);
  const before = isShifted ? numeric.slice(0, leading) : [];
  const [first] = at(before);
  if (before.length === 1 && 2 * (first.max - first.min + 1) > first.numbers) give(before, 'point_number');
  else if (before.length === 2 && at(before).every(({ min, max }) => min >= 0 && max < MAX_INDEX))
    give(before, 'row', 'column');
  give(free().slice(0, 3), 'x', 'y', 'z');

  const triples = (): number[][] =>
    free().flatMap((place, n, all) => (all[n + 2] === place + 2 ? [all.slice(n, n + 3)] : []));
  const distances = triples().map((places) => distanceFromNormal(at(places)));
  const nearest = Math.min(...distances);
  if (nearest < Infinity) give(triples()[distances.lastIndexOf(nearest)], 'nx', 'ny', 'nz');

  const colors = triples().map((places) => {
    return {
      places,
      likeness: likenessToColor(
        at(places),
        places.some((place) => withDecimals?.[place]),
      ),
    };
  });
  const likeliest = colors.filter(({ likeness }) => likeness === Math.max(1, ...colors.map((each) => each.likeness)));
  // Of four such columns the first is the intensity, as in PTS, unless the last is an opacity.
  const last = likeliest[1] && columns[likeliest[1].places[2]];
  const isOpaque = last?.min === 255 && last.numbers > 2;
  give((last && !isOpaque ? likeliest[1] : likeliest[0])?.places ?? [], 'red', 'green', 'blue');
  if (isOpaque) give([likeliest[1].places[2]], 'alpha');

  const isIntensity = (place: number): boolean => Math.max(-columns[place].min, columns[place].max) <= MAX_LEVEL;
  give(free().filter(isIntensity).slice(0, 1), 'intensity');
  return names;
}
