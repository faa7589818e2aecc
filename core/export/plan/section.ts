import { usage } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import { boxesMeet, centreOf, enclosingBox, sizeOf } from '../../scan/box.ts';
import { nameOf } from '../../scan/crs/wkt.ts';
import { add, applyPose, invertPose, subtract, type Vector } from '../../scan/pose.ts';
import type { Scan } from '../../scan/scan.ts';
import type { Annotations, Annotation } from '../common/exporter.ts';
import type { ExportOptions } from '../common/options.ts';
import { systemOf } from '../projection/crs.ts';
import { boundsOf, insideOf, type Frame } from '../projection/frame.ts';
import { ownFaces, PIECE_MEMORY, withPieces } from '../projection/pieces.ts';
import { floorIn, forStations, survey, type Survey } from '../projection/survey.ts';
import { METRES_IN, plainText, type Drawing, type DrawnMeasurement, type Line, type Point } from './pure/drawing.ts';
import { MERGING } from './trace.ts';

/** Metres above the floor: over the furniture, and through doors and windows. */
const USUAL_HEIGHT = 1.2;
/** Metres, for dense scans of a building. */
const USUAL_TOLERANCE = 0.01;
/** Metres beyond the crop at which a measured point still counts as inside. */
const NEAR_CROP = 0.1;
/** A speck's share of the whole length, its distance as a share of the rest's size, and how many such may go. */
const SPECK = { length: 0.005, distance: 0.1, most: 4 };
const TRACING_MEMORY = 192 << 20;
const COMPASS = ['north', 'north-west', 'west', 'south-west', 'south', 'south-east', 'east', 'north-east'];

const millimetres = (metres: number): number => Number(metres.toFixed(3)) + 0;
const flat = ([x, y]: Vector): Point => [x, y];

/** Where a plane lies, in the project's own terms. */
function describePlane(frame: Frame, level: number, middle: Vector, unit: Drawing['unit']): string {
  const [x, y, z] = applyPose(invertPose(frame.pose), [middle[0], middle[1], level]).map(
    (value) => `${millimetres(value / METRES_IN[unit])} ${unit}`,
  );
  if (frame.fromAbove) return `at a height of ${z}`;
  const place =
    frame.heading % 180 === 0 ? `at Y ${y}` : frame.heading % 90 === 0 ? `at X ${x}` : `through X ${x}, Y ${y}`;
  return `${place}, looking ${COMPASS[Math.round(frame.heading / 45) % 8]}`;
}

function levelOf(found: Survey, frame: Frame, { height, through }: ExportOptions, job: Job): number {
  if (through) return applyPose(frame.pose, through as Vector)[2];
  if (height !== undefined) return height;
  const [{ min, max }, floor] = [frame.crop?.bounds ?? found.bounds, frame.fromAbove ? floorIn(found) : undefined];
  const usual = Number((Number(floor) + USUAL_HEIGHT).toFixed(2));
  const fits = usual > min[2] && usual < Math.min(max[2], found.bounds.max[2]);
  const [low, high] = [Math.max(min[2], found.bounds.min[2]), Math.min(max[2], found.bounds.max[2])];
  const level = fits ? usual : millimetres(low <= high ? (low + high) / 2 : (min[2] + max[2]) / 2);
  const why = fits ? `${USUAL_HEIGHT} m above the floor` : 'through the middle';
  const where = describePlane(frame, level, centreOf({ min, max }), 'm');
  job.note(`the section is cut ${where}, ${why}; ${frame.fromAbove ? '--height' : '--through'} chooses another`);
  return level;
}

async function linesAt(
  level: number,
  found: Survey,
  frame: Frame,
  { tolerance: given }: ExportOptions,
  job: Job,
): Promise<Line[]> {
  const usual = Math.max(found.spacing / 3.5, Math.min(USUAL_TOLERANCE, Math.max(...sizeOf(found.bounds)) / 500));
  const tolerance = given === undefined ? usual : Math.max(given / 1000, usual / 10);
  const bare = found.stations.filter(({ scan }) => !scan.header.grid && !ownFaces(scan));
  const radius = Math.max(MERGING * Math.max(tolerance, usual / 2), ...bare.map(({ spacing }) => spacing));
  const paths = await forStations(found.stations, job.phase('', 0, 0.9), ({ scan, spacing }, phase) =>
    withPieces(scan, { frame }, phase, async (pieces, cutting) => {
      const reach = scan.header.grid ? 0 : Math.max(spacing, radius);
      const inputs = pieces.map((piece) => ({
        piece,
        frame,
        level,
        reach,
        cell: radius / 2,
        path: job.scratchPath('strokes'),
      }));
      const written = await cutting.phase('Cutting', 0, 1).all('plan.cutPiece', inputs, PIECE_MEMORY);
      return inputs.flatMap(({ path }, at) => (written[at] ? path : []));
    }),
  );
  return job.run('plan.trace', { paths, tolerance, radius }, TRACING_MEMORY);
}

/** Reflections leave specks far outside a building, which would halve its scale. */
function withoutSpecks(lines: Line[], job: Job): Line[] {
  const lengths = lines.map(({ points }) =>
    points.slice(1).reduce((sum, [x, y], at) => sum + Math.hypot(x - points[at][0], y - points[at][1]), 0),
  );
  const least = SPECK.length * lengths.reduce((sum, length) => sum + length, 0);
  const boxes = lines.map(({ points }) => boundsOf(points.map(([x, y]) => [x, y, 0])));
  const main = enclosingBox(boxes.filter((_, at) => lengths[at] >= least));
  if (!main) return lines;
  const reach = SPECK.distance * Math.max(...sizeOf(main));
  const around = { min: subtract(main.min, [reach, reach, 0]), max: add(main.max, [reach, reach, 0]) };
  const far = new Set(lines.filter((_, at) => !boxesMeet(around, boxes[at] ?? main)));
  if (
    far.size === 0 ||
    lengths.reduce((sum, length, at) => sum + (far.has(lines[at]) ? length : 0), 0) > SPECK.most * least
  )
    return lines;
  job.note(`short lines that lie far from all the others are left out (${far.size}); a crop around them keeps them`);
  return lines.filter((line) => !far.has(line));
}

/** A length that leaves the plane is drawn shorter than it is, and says so. */
function drawn({ name, shape, points, values }: Annotation, frame: Frame, unit: Drawing['unit']): DrawnMeasurement {
  const turned = points.map((point) => applyPose(frame.pose, point));
  const step = subtract(turned[turned.length - 1], turned[0]);
  const [whole, seen] = [Math.hypot(...step), Math.hypot(step[0], step[1])];
  const remark = seen < whole / 20 ? 'vertical' : `${(seen / METRES_IN[unit]).toFixed(3)} as drawn`;
  const value = shape === 'length' && whole - seen > 0.005 ? `${values[unit]} (${remark})` : values[unit];
  return { name: plainText(name), shape, points: turned.map(flat), value };
}

/** Cuts the stations, and adds what the drawing says of them. `spacing` is that of their points. */
export async function drawSection(
  scans: readonly Scan[],
  annotations: Annotations,
  frame: Frame,
  options: ExportOptions,
  job: Job,
): Promise<Drawing & { spacing: number }> {
  const found = await survey(scans, frame, job.phase('Measuring', 0, 0.3));
  const level = levelOf(found, frame, options, job);
  const all = await linesAt(level, found, frame, options, job.phase('Cutting', 0.3, 1));
  const lines = frame.crop ? all : withoutSpecks(all, job);
  const { labelUnit: unit } = options;
  const { fromAbove, heading, crop } = frame;
  const middle = centreOf(crop?.bounds ?? found.bounds);
  if (lines.length === 0) {
    const [low, high] = [found.bounds.min[2], found.bounds.max[2]].map((height) => height.toFixed(1));
    const hint = crop ? ' inside the crop' : fromAbove ? `; the points lie from about ${low} m to ${high} m` : '';
    throw usage(`the section meets nothing ${describePlane(frame, level, middle, 'm')}${hint}`);
  }

  const inside = insideOf(frame, NEAR_CROP);
  const isShown = ({ points }: Annotation): boolean => {
    const turned = points.map((point) => applyPose(frame.pose, point));
    const [across, up, deep] = sizeOf(boundsOf(turned) ?? found.bounds);
    // What was measured on a plan would only lie in a heap on a vertical section.
    return turned.every((point) => inside(...point)) && (fromAbove || 2 * deep <= Math.max(across, up));
  };
  const measurements = annotations.measurements.filter(isShown).map((each) => drawn(each, frame, unit));
  const stations = found.stations.flatMap(({ scan, scanner }) => {
    const at = scanner && applyPose(frame.pose, scanner);
    return at && inside(at[0], at[1], level) ? { name: plainText(scan.header.name), at: flat(at) } : [];
  });
  const points = [...[...lines, ...measurements].flatMap((line) => line.points), ...stations.map(({ at }) => at)];
  const { min, max } = boundsOf(points.map(([x, y]) => [x, y, level])) ?? found.bounds;
  const system = systemOf(scans, job);
  const facts = [
    `${scans.length} station${scans.length === 1 ? '' : 's'}`,
    system ? plainText(nameOf(system)) : 'Project coordinates',
  ];
  const captions = [
    `${fromAbove ? 'Horizontal' : 'Vertical'} section ${describePlane(frame, level, middle, unit)}`,
    [...facts, new Date().toLocaleDateString('sv')].join('  ·  '),
  ];
  const about = {
    title: plainText(annotations.name),
    captions,
    fromAbove,
    heading,
    level,
    unit,
    spacing: found.spacing,
  };
  return { ...about, min: flat(min), max: flat(max), lines, stations, measurements };
}
