import type { Job } from '../../base/jobs/job.ts';
import { IDENTITY_POSE, type Pose, type Vector } from '../../scan/pose.ts';
import { recoveredGridOf } from '../../scan/recovered-grid.ts';
import type { Scan, ScanHeader } from '../../scan/scan.ts';
import { knownViewpoint } from '../../scan/viewpoint-search/search.ts';
import { isAtOrigin, movedViewpoint } from '../../scan/viewpoint.ts';
import { isSplatColor } from '../../formats/ply/conventions.ts';
import { describePose } from '../../formats/ply/georeference.ts';
import type { Notes } from '../../formats/ply/notes.ts';
import type { VertexPlan } from './recipe.ts';

/** What a new file says of its points, in its comments and its offset file. */
export interface Description {
  notes: Notes;
  offset?: Vector;
  warnings: string[];
}

const differ = (values: readonly unknown[]): boolean => new Set(values.map((value) => JSON.stringify(value))).size > 1;

/** What all headers that have it agree on. */
function agreed<Key extends keyof ScanHeader>(headers: readonly ScanHeader[], key: Key): ScanHeader[Key] | undefined {
  const values = headers.map((header) => header[key]).filter(Boolean);
  return differ(values) ? undefined : values[0];
}

function mergeWarnings(headers: readonly ScanHeader[], moved: boolean): string[] {
  const having = <Key extends keyof ScanHeader>(key: Key): unknown[] =>
    headers.map((header) => header[key]).filter(Boolean);
  const findings: [boolean, string][] = [
    [having('grid').length > 0, 'a merged PLY has no single grid; each point keeps its station, row and column'],
    [differ(having('utm')), 'the stations lie in different UTM zones; no zone is written'],
    [!moved && differ(having('pose')), "the stations' poses are dropped, so their points do not line up"],
  ];
  return findings.flatMap(([found, warning]) => (found ? warning : []));
}

export function describeOutput(headers: readonly ScanHeader[], plan: VertexPlan): Description {
  const merged = headers.length > 1;
  const utm = agreed(headers, 'utm');
  const moved = plan.recipes.some((recipe) => recipe.pose);
  const pose = moved ? undefined : agreed(headers, 'pose');
  const placing = pose
    ? describePose({ pose, utm })
    : { notes: { utm: utm && { ...utm, x: 0, y: 0 }, projectFrame: moved } };
  const impliedScale = plan.levelled.color || headers.every(({ fields }) => isSplatColor(fields));
  return {
    ...placing,
    notes: {
      ...placing.notes,
      grid: (!merged && headers[0].grid) || undefined,
      stations: merged ? headers.map(({ name }) => name) : undefined,
      intensityRange: plan.levelled.intensity ? [0, 1] : agreed(headers, 'intensityRange'),
      colorRange: impliedScale ? undefined : agreed(headers, 'colorRange'),
    },
    warnings: [...plan.warnings, ...(merged ? mergeWarnings(headers, moved) : [])],
  };
}

/** The viewpoint and the making of the grid, of one station whose points `pose` moves. */
export async function describeScanner(scan: Scan, pose: Pose | null, job: Job): Promise<Notes> {
  const known = await knownViewpoint(scan, job);
  const viewpoint = known && movedViewpoint(known, pose ?? IDENTITY_POSE);
  const source = known?.source === 'given' ? 'given' : undefined;
  return {
    recovered: recoveredGridOf(scan.header) ?? undefined,
    viewpoint: viewpoint && (source || !isAtOrigin(viewpoint)) ? { ...viewpoint, source } : undefined,
  };
}
