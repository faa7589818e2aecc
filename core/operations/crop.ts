import type { ValuesOf } from '../base/options.ts';
import { centreOf, movedBox, type Box } from '../scan/box.ts';
import { anglesOf, IDENTITY_POSE, withAngles, type Pose, type Vector } from '../scan/pose.ts';
import { mask } from './row.ts';
import { hide } from './selection.ts';

const OPTIONS = {
  box: { type: 'box', label: 'Box' },
  /** Anticlockwise from above, about the box's own centre. */
  heading: { type: 'number', unit: 'degrees', min: -360, max: 360, label: 'Heading' },
  // Where its station stood when it was drawn. With these it keeps the same points wherever the station goes.
  position: { type: 'point', label: "The station's position" },
  angles: { type: 'point', label: "The station's angles" },
} as const;

type Crop = ValuesOf<typeof OPTIONS>;

const boxOf = (corners: number[]): Box => ({ min: corners.slice(0, 3) as Vector, max: corners.slice(3) as Vector });

/** The box along the project's axes that holds a turned one. */
export function boundsOfCrop(corners: number[], heading = 0): Box {
  const box = boxOf(corners);
  return heading === 0 ? box : movedBox(box, withAngles(IDENTITY_POSE, [0, 0, heading], centreOf(box)));
}

/** The crop tied to a station that has this pose now, unless it is tied already. */
export const tiedCrop = <Values extends Crop>(values: Values, pose: Pose): Values => ({
  position: pose.translation,
  angles: anglesOf(pose),
  ...values,
});

export const crop = mask({
  label: 'Crop',
  help: 'Keeps the points inside a box.',
  options: OPTIONS,
  flags: {
    crop: { sets: 'box', label: 'Only inside the clipping box', help: 'keep only this box of the project frame' },
    cropHeading: {
      sets: 'heading',
      label: 'Heading of the box',
      help: 'for --crop: turn the box anticlockwise about its centre',
      applies: (given: Readonly<Record<string, unknown>>) => given.crop !== undefined,
    },
  },
  problem: ({ box }) => (box ? null : '--crop-heading needs --crop'),
  describe: () => 'Keep inside a box',
  needs: () => ['coordinates'],
  covers({ box = [], heading = 0, position, angles }, points, frame) {
    const pose =
      position && angles
        ? { ...withAngles(frame.pose, angles as Vector), translation: position as Vector }
        : frame.pose;
    const selection = { shape: 'box', ...boxOf(box), yaw: (heading * Math.PI) / 180, pose } as const;
    const covered = 'covers' in hide ? hide.covers({ selection }, points, frame) : points.valid.slice();
    for (let i = 0; i < covered.length; i++) covered[i] = points.valid[i] - covered[i];
    return covered;
  },
});
