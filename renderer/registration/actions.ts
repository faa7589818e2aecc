import type { Decision, Mode } from '../../core/registration/pure/links.ts';
import type { PointPair } from '../../core/registration/pure/rigid.ts';
import { api, json } from '../state/api.ts';
import { chooseSavePath, fileNameOf, revealAction } from '../state/files.ts';
import { notify, reportError, send } from '../state/notices.svelte.ts';
import { project } from '../state/project.svelte.ts';
import { registration } from './state.svelte.ts';

export async function loadFootprints(): Promise<void> {
  const path = project.entry?.path;
  const footprints = await json(api.registration.footprints.$get()).catch(reportError);
  if (footprints && path === project.entry?.path) registration.footprints = footprints;
}

/** Work that reads the stations, and so may leave new footprints. */
async function work(call: Parameters<typeof send>[0], endsTask = false): Promise<boolean> {
  registration.asked = true;
  const worked = await send(call);
  if (worked && endsTask) registration.task = null;
  await loadFootprints();
  registration.asked = false;
  return worked;
}

export function run(mode: Mode): Promise<boolean> {
  [registration.open, registration.task] = [true, null];
  return work(api.registration.run.$post({ json: { mode } }));
}

export const squareUp = (): Promise<boolean> => work(api.registration['square-up'].$post());

export async function drawWalls(): Promise<void> {
  if (registration.stations.some(({ footprint }) => !footprint)) await work(api.registration.footprints.$post());
}

export function startByHand(kind: 'move' | 'match', station: number): void {
  [registration.task, registration.chosenLink] = [{ kind, station }, null];
  const { mode, piled } = registration.now;
  // Stations that came with their poses need their links, or they would all count as not placed afterwards.
  if (mode === null && piled.length === 0) void work(api.registration.run.$post({ json: { mode: 'check' } }));
  else void drawWalls();
}

/** Ends the task by hand, unless it fails. */
export const place = (ids: number[], pairs: PointPair[], against?: number): Promise<boolean> =>
  work(api.registration.place.$post({ json: { ids, pairs, against } }), true);

export const setLocked = (ids: number[], locked: boolean): Promise<boolean> =>
  send(api.registration.lock.$post({ json: { ids, locked } }));

export const decide = ({ a, b }: { a: number; b: number }, decision: Decision['decision'] | null): Promise<boolean> =>
  send(api.registration.decide.$post({ json: { a, b, decision } }));

export async function saveReport(): Promise<void> {
  try {
    const chosen = await chooseSavePath('Save the registration report', `${project.entry?.name} registration.html`);
    if (!chosen) return;
    const { path } = await json(api.registration.report.$post({ json: { path: chosen } }));
    notify(`Saved ${fileNameOf(path)}`, revealAction(path));
  } catch (error) {
    reportError(error);
  }
}
