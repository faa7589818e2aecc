import { isCancelled, messageOf } from '../base/errors.ts';
import type { Job } from '../base/jobs/job.ts';
import { isGiven } from '../scan/viewpoint.ts';
import { recoveredGridOf } from '../scan/recovered-grid.ts';
import { needsOf } from '../operations/evaluate.ts';
import type { Operation } from '../operations/table.ts';
import type { Project } from './project.ts';
import type { Station } from './pure/station.ts';
import { scanOf } from './scans.ts';

export type Regrid = Extract<Operation, { type: 'regrid' }>;

/** What was drawn on one grid would cover other points on the next. */
const namesCells = (operation: Operation): boolean => 'selection' in operation && needsOf([operation]).has('cells');

/**
 * Gives stations a grid, as one step, or with null takes that back. Each is tried first, so that one that is refused
 * stays as it is. Returns what there is to say of them.
 */
export async function regridStations(
  project: Project,
  ids: readonly number[],
  regrid: Regrid | null,
  job: Job,
): Promise<{ refusals: string[]; notes: string[] }> {
  const [refusals, notes]: string[][] = [[], []];
  const others = ({ operations }: Station): Operation[] => operations.filter(({ type }) => type !== 'regrid');
  /** By station, whether its cells change. */
  const accepted = new Map<number, boolean>();
  for (const [at, station] of ids.map((id) => project.catalog.station(id)).entries()) {
    const had = station.operations.some(({ type }) => type === 'regrid');
    try {
      const trial = { ...station, operations: [...others(station), ...(regrid ? [regrid] : [])] };
      const { header } = await scanOf(trial, false, job.phase(station.name, at / ids.length, (at + 1) / ids.length));
      const isNew = regrid !== null && recoveredGridOf(header) !== null;
      if (had || isNew || (regrid && isGiven(header))) accepted.set(station.id, had || isNew);
      else if (regrid) notes.push(`${station.name} keeps its grid, which matches its geometry.`);
    } catch (error) {
      if (isCancelled(error)) throw error;
      refusals.push(messageOf(error));
    }
  }
  // The stations are read again, since the user may have gone on meanwhile.
  const changes = project.stations.flatMap((station) => {
    if (!accepted.has(station.id)) return [];
    const kept = others(station).filter((operation) => !(accepted.get(station.id) && namesCells(operation)));
    if (kept.length < others(station).length)
      notes.push(`${station.name} loses the selections that were drawn on its former grid.`);
    return { id: station.id, operations: [...kept, ...(regrid ? [regrid] : [])] };
  });
  if (changes.length > 0) project.setOperations(regrid ? 'recovery of grids' : 'removal of recovered grids', changes);
  return { refusals, notes };
}
