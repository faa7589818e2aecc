// The masks that look at other stations. `Site` evaluates them.
import { METRES } from '../base/options.ts';
import { mask } from './row.ts';

export const moving = mask({
  label: 'Passers-by',
  help: 'Hides what another station looked through. The stations must be registered.',
  options: { margin: { ...METRES, min: 0.005, max: 1, label: 'Margin', default: 0.03 } },
  flags: { removeMoving: { label: 'Remove passers-by', help: 'remove what another station looked through' } },
  describe: () => 'Hide passers-by',
  needs: () => [],
  whole: 'always',
});

export const thin = mask({
  label: 'Thin',
  help: 'Keeps one measured point in each cube of this size.',
  options: {
    spacing: { ...METRES, min: 0.0001, max: 1000, label: 'Spacing', default: 0.02 },
    /** The stations of a project that have this same edit share their cubes. */
    across: { type: 'flag', label: 'Across stations' },
  },
  flags: {
    spacing: {
      sets: 'spacing',
      label: 'Spacing',
      help: 'keep one point in each cube of this size; in a merged file, of all stations',
    },
  },
  describe: ({ spacing, across }) => `Thin to ${Number(spacing.toPrecision(4))} m${across ? ' across stations' : ''}`,
  needs: () => [],
  whole: 'always',
});
