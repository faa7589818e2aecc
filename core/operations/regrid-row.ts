import type { Job } from '../base/jobs/job.ts';
import type { ValuesOf } from '../base/options.ts';
import type { Scan } from '../scan/scan.ts';

const OPTIONS = {
  viewpoint: { type: 'point', label: 'Viewpoint' },
  angularStep: { type: 'number', unit: 'degrees', min: 0.001, max: 30, label: 'Angular step' },
} as const;

export const regrid = {
  label: 'Recover grid',
  help: 'Gives each point a row and a column.',
  options: OPTIONS,
  flags: {
    regrid: { label: 'Recover grid', help: 'give a scan rows and columns, if it has none or wrong ones' },
    viewpoint: {
      sets: 'viewpoint',
      label: 'Viewpoint',
      help: 'for --regrid: where the scanner stood, before the pose',
    },
    angularStep: { sets: 'angularStep', label: 'Angular step', help: 'for --regrid: the size of a cell' },
  },
  rewrite: async (values: ValuesOf<typeof OPTIONS>, scan: Scan, job: Job) =>
    (await import('./regrid/regrid.ts')).regrid(scan, values, job),
} as const;
