import { randomUUID } from 'node:crypto';
import { usage } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import { optionProblem, type OptionSpecs } from '../base/options.ts';
import type { Scan } from '../scan/scan.ts';
import { applyOperations } from '../operations/apply.ts';
import type { WholeMasks } from '../operations/clean.ts';
import { isMask, isRewrite, OPERATIONS, unitIn, withDefaults } from '../operations/table.ts';
import type { Mask, Operation, Rewrite } from '../operations/table.ts';
import { inMetres } from '../operations/units/convert.ts';

import { metric } from './pose.ts';
import { changed, type Source } from './source.ts';

/** The options without which an operation would do nothing. */
const NEEDED: Partial<Record<Operation['type'], string>> = { crop: 'box', units: 'unit' };

/** A copy with the defaults filled in. It trusts nothing in `input`. */
function checked(input: unknown): Operation {
  const { type: named, ...given } = (input ?? {}) as Record<string, unknown>;
  const types = Object.keys(OPERATIONS) as Operation['type'][];
  const type = types.find((each) => each === named);
  if (!type) throw usage(`an operation is an object whose type is one of ${types.join(', ')}`);
  const refusal = (what: string): Error => usage(`the operation ${type} ${what}`);
  const specs: OptionSpecs = OPERATIONS[type].options;
  const values: Record<string, unknown> = withDefaults(type);
  const selects = type === 'hide' || type === 'restore';
  if (selects && !given.selection) throw refusal('needs its selection');
  if (selects) values.selection = structuredClone(given.selection);
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined || (selects && name === 'selection')) continue;
    if (!Object.hasOwn(specs, name))
      throw refusal(`has no option "${name}"; it has ${Object.keys(specs).join(', ') || 'none'}`);
    const problem = optionProblem(specs[name], value);
    if (problem) throw refusal(`has a wrong ${name}: it ${problem}`);
    values[name] = structuredClone(value);
  }
  const needed = NEEDED[type];
  if (needed && !(needed in values)) throw refusal(`needs its ${needed}`);
  if (Number(values.min) > Number(values.max)) throw refusal('has a min above its max');
  if (values.across) throw refusal('takes one scan; to thin across stations, export them with spacing and merge');
  return values as Operation;
}

/** This waits for the work, as the schema would double the time that the library takes to load. */
async function checkSelection(mask: Mask): Promise<void> {
  if (!('selection' in mask)) return;
  const [issue] =
    (await import('../operations/schema.ts')).selectionSchema.safeParse(mask.selection).error?.issues ?? [];
  if (issue)
    throw usage(`the operation ${mask.type} has a wrong ${['selection', ...issue.path].join('.')}: ${issue.message}`);
}

function rewritten(from: Source, rewrites: Rewrite[]): Source {
  const unit = unitIn(rewrites);
  const known = unit ? inMetres(from.known, unit, { warn() {} }) : metric(from.known);
  const source = changed(from, (scan, job) => applyOperations(scan, rewrites, job), known);
  const pending = from.pending || rewrites.some(({ type }) => type !== 'units');
  return { ...source, pending, site: from.site && { ...from.site, unit: unit ?? from.site.unit } };
}

/** The others count as they were measured, since an edit does not change what a scanner saw. */
async function wholeMasksOf(scan: Scan, masks: Mask[], site: Source['site']): Promise<WholeMasks | undefined> {
  if (!site) return undefined;
  const { Site, SiteMemory } = await import('../operations/site.ts');
  const { company, at, unit } = site;
  const units: Operation[] = unit ? [{ type: 'units', unit }] : [];
  const members = company.stations.map((station, id) => ({
    ...{ id, name: station.name, content: id === at ? randomUUID() : `${id} ${unit}`, place: '', masks },
    scan: async (job: Job) => (id === at ? scan : applyOperations(await station.load(job, false), units, job)),
  }));
  return new Site(members, (company.memory ??= new SiteMemory())).wholeMasks(members[at]);
}

const thins = (masks: Mask[]): boolean => masks.some(({ type }) => type === 'thin');

/** Masks that follow each other make one list, as a project's edits do. Only a second thinning starts another. */
function masked(source: Source, added: Mask): Source {
  if (added.type === 'moving' && !(source.site && source.site.company.stations.length > 1)) {
    throw usage(
      'the operation moving needs the other stations: use it on a scan that came with them from openScans or ' +
        'registerScans and has not been moved since, or export them together with removeMoving',
    );
  }
  const earlier = source.masked && !(thins(source.masked.masks) && thins([added])) ? source.masked : undefined;
  const [from, masks] = [earlier?.from ?? source, [...(earlier?.masks ?? []), added]];
  const clean = async (stored: Scan, job: Job, withEdits: boolean): Promise<Scan> => {
    for (const mask of masks) await checkSelection(mask);
    const scan = metric(stored, job);
    return withEdits ? applyOperations(scan, masks, job, await wholeMasksOf(scan, masks, from.site)) : scan;
  };
  return { ...changed(from, clean, metric(from.known)), pending: true, masked: { from, masks } };
}

export function transformed(from: Source, inputs: readonly unknown[]): Source {
  const operations = inputs.map(checked);
  const rewrites = operations.filter(isRewrite);
  return operations.filter(isMask).reduce(masked, rewrites.length > 0 ? rewritten(from, rewrites) : from);
}
