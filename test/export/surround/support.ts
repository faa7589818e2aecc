import { memoryScan } from '../../../core/scan/memory-scan.ts';
import { applyPose, composePoses, IDENTITY_POSE, invertPose, withAngles, type Pose } from '../../../core/scan/pose.ts';
import type { Scan } from '../../../core/scan/scan.ts';
import { withViewpoint } from '../../../core/scan/viewpoint.ts';
import { WALLS, writeRoom } from '../../support/room.ts';
import { openScans, readColumns, tempFolder } from '../../support/scans.ts';

/** The middle of the room's floor, and its two stations from there. */
export const SITE = [558300, 5240800, 70];
export const STATIONS = [
  [0, 0, 1.5],
  [-2, 1, 1.4],
];

/** The same points in the same places, stored in a frame that is tilted, mirrored and shifted, and without their grid. */
async function awkward(scan: Scan) {
  const mirror: Pose = { matrix: [1, 0, 0, 0, -1, 0, 0, 0, 1], translation: [3, -2, 1] };
  const change = composePoses(withAngles(IDENTITY_POSE, [7, -5, 30]), mirror);
  const fields = scan.header.fields.filter(({ role }) => role !== 'row' && role !== 'column');
  const all = await readColumns(scan);
  const [x, y, z, ...rest] = fields.map(({ name }) => all[name] as Int32Array);
  const moved = Array.from(x, (_, i) => applyPose(change, [x[i] / 1e6, y[i] / 1e6, z[i] / 1e6]));
  const header = {
    ...withViewpoint(scan.header, { position: change.translation }),
    fields: fields.map((field, at) =>
      at < 3 ? { name: field.name, role: field.role, storage: 'float64' as const } : field,
    ),
    grid: null,
    pose: composePoses(scan.header.pose, invertPose(change)),
  };
  return memoryScan(header, [...[0, 1, 2].map((axis) => Float64Array.from(moved, (point) => point[axis])), ...rest]);
}

/** The first station has a grid and a photo. The second has only coloured points, and an awkward frame. */
export async function roomScans() {
  const [first, second] = await openScans(await writeRoom(tempFolder()));
  return [first, await awkward(second)];
}

/** The wall that has this colour, on a light or a dark square. */
export const wallColored = (color: ArrayLike<number>) =>
  Object.entries(WALLS).find(([, { colour }]) =>
    colour.every((level, channel) => color[channel] > 0.85 * level - 12 && color[channel] < level + 12),
  )?.[0];
