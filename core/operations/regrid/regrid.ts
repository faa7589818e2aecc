import { ScanfoldError } from '../../base/errors.ts';
import type { Job } from '../../base/jobs/job.ts';
import { cellFields } from '../../scan/cells.ts';
import { integerStorage, ROLE_NAMES, type Field } from '../../scan/field.ts';
import { withChild } from '../../scan/metadata.ts';
import { deriveScan } from '../../scan/parts.ts';
import { hasCoordinates } from '../../scan/points.ts';
import type { Vector } from '../../scan/pose.ts';
import { measureGrid } from '../../scan/raster/angular-steps.ts';
import { describeRecoveredGrid, recoveredGridOf, withRecoveredGrid } from '../../scan/recovered-grid.ts';
import type { Scan, ScanHeader } from '../../scan/scan.ts';
import { viewpointOf } from '../../scan/viewpoint-search/search.ts';
import { describeViewpoint, statedViewpoint, uprightOr, withViewpoint } from '../../scan/viewpoint.ts';
import type { Regridding } from './cells.ts';
import { recoverLattice } from './recover.ts';

/** The scan's fields with new indices. Stored ones that gave way, or that had their names, go on under other names. */
function withIndices(
  { fields }: ScanHeader,
  { columns, rows }: Regridding['span'],
): Pick<Regridding, 'indices' | 'former'> & { fields: Field[] } {
  const old = cellFields(fields);
  const others = fields.filter((field) => !old.includes(field));
  const free = (name: string): string => (others.some((field) => field.name === name) ? free(`${name}_`) : name);
  const indices = (['column', 'row'] as const).map((role, at): Field => {
    const maximum = [columns, rows][at] - 1;
    return { name: free(ROLE_NAMES[role]), role, storage: integerStorage(0, maximum), minimum: 0, maximum };
  });
  const former = ['formerColumnIndex', 'formerRowIndex'].map(free);
  const kept = old.flatMap((field, at) => (field.implied ? [] : { ...field, name: former[at], role: undefined }));
  return { fields: [...others, ...kept, indices[1], indices[0]], indices, former };
}

/** The same records in the same order, each with a row and a column. A scan whose grid is sound keeps it. */
export async function regrid(
  input: Scan,
  { viewpoint: given, angularStep }: { viewpoint?: number[]; angularStep?: number },
  job: Job,
): Promise<Scan> {
  if (!hasCoordinates(input.header.fields))
    throw new ScanfoldError('unsupported', 'no grid, because the scan has no coordinates');
  const overruled = given && {
    position: given as Vector,
    up: statedViewpoint(input.header)?.up,
    source: 'given' as const,
  };
  const scan: Scan = overruled ? { ...input, changed: true, header: withViewpoint(input.header, overruled) } : input;
  const { header } = scan;
  const isAskedAnew = angularStep !== undefined || (given && recoveredGridOf(header));
  if (header.grid && !isAskedAnew && (await measureGrid(scan, job)).matches) {
    if (!given) job.note('the scan keeps its grid, which matches its geometry');
    return scan;
  }
  const viewpoint = await viewpointOf(scan, job);
  const { lattice, span, up, report } = await recoverLattice(scan, viewpoint, angularStep, job);
  job.note(
    `a grid of ${span.columns} x ${span.rows} cells: ${describeRecoveredGrid(report)}; viewpoint ${describeViewpoint(viewpoint)}`,
  );
  const { fields, ...named } = withIndices(header, span);
  const metadata = ['indexBounds', 'pointGroupingSchemes'].reduce(
    (all, name) => withChild(all, name, undefined),
    header.metadata,
  );
  const grid = { ...span, firstColumn: 0, firstRow: 0 };
  const gridded = withRecoveredGrid({ ...header, fields, metadata, grid, gridlessReason: undefined }, report);
  const settings: Regridding = { lattice, span, ...named };
  return deriveScan(
    scan,
    withViewpoint(gridded, { ...viewpoint, up: uprightOr(up) }),
    'regrid.withCells',
    () => settings,
  );
}
