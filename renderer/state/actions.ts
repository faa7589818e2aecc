// What menus, buttons and keys set going.
import { PROJECT_EXTENSION } from '../../core/base/names.ts';
import { measurementsCsv } from '../../core/project/measuring/table.ts';
import type { Station } from '../../core/project/pure/station.ts';
import type { RecentProject } from '../../core/api/pure/state.ts';
import { counted } from '../../core/api/pure/words.ts';
import type { Regrid } from '../../core/project/regridding.ts';
import { api, json, ofStation } from './api.ts';
import { dialogs } from './dialogs.svelte.ts';
import { feed } from './feed.svelte.ts';
import { chooseFolder, chooseSavePath, chooseScans, fileNameOf, saveBytes } from './files.ts';
import { notify, send } from './notices.svelte.ts';
import { project } from './project.svelte.ts';
import { settings } from './settings.svelte.ts';

export async function newProject(): Promise<void> {
  const path = await chooseSavePath('New project', `Project${PROJECT_EXTENSION}`);
  if (path) await send(api.project.create.$post({ json: { path } }));
}

export async function openProject(known?: string): Promise<void> {
  const path = known ?? (await chooseFolder('Open a project', 'project'));
  if (path) await send(api.project.open.$post({ json: { path } }));
}

export async function saveProject(): Promise<void> {
  const path = await chooseSavePath('Save the project as', `${project.entry?.name}${PROJECT_EXTENSION}`);
  if (path) await send(api.project.save.$post({ json: { path } }));
}

export async function forgetProject({ path, name, untitled }: RecentProject): Promise<void> {
  const text = 'It was never saved, so its names, edits and measurements are lost. Your scan files stay as they are.';
  if (untitled && !(await dialogs.ask({ title: `Discard “${name}”?`, text, confirm: 'Discard' }))) return;
  await send(api.project.forget.$post({ json: { path } }));
}

export async function importPaths(paths: string[]): Promise<void> {
  if (paths.length > 0) await send(api.project.import.$post({ json: { paths } }));
}

export const importFiles = async (): Promise<void> => importPaths(await chooseScans('Import scans'));

export async function importFolder(): Promise<void> {
  const folder = await chooseFolder('Import a folder of scans, or a stack');
  if (folder) await importPaths([folder]);
}

export const undo = (): Promise<boolean> => send(api.project.undo.$post());

export const redo = (): Promise<boolean> => send(api.project.redo.$post());

export async function removeStations(stations: readonly Station[]): Promise<void> {
  if (!(await send(api.stations.remove.$post({ json: { ids: stations.map(({ id }) => id) } })))) return;
  const what = stations.length === 1 ? `“${stations[0].name}”` : counted(stations.length, 'station');
  // A later change would be the one undone.
  const run = (): void => void (/^removal of .* stations?$/.test(feed.values.undo ?? '') && undo());
  notify(`Removed ${what}`, { label: 'Undo', run });
}

export const setVisible = (stations: readonly Station[], visible: boolean): Promise<boolean> =>
  project.relabel(stations.map(({ id }) => ({ id, visible })));

export function showOnly(stations: readonly Station[]): Promise<boolean> {
  const shown = new Set(stations);
  return project.relabel(project.stations.map((station) => ({ id: station.id, visible: shown.has(station) })));
}

export const indexAgain = (stations: readonly Station[]): Promise<boolean> =>
  send(api.stations.retry.$post({ json: { ids: stations.map(({ id }) => id) } }));

/** Null goes back to what their files have. */
export const recoverGrids = (
  stations: readonly Station[],
  regrid: Regrid | null = { type: 'regrid' },
): Promise<boolean> => send(api.grids.recover.$post({ json: { ids: stations.map(({ id }) => id), regrid } }));

export async function relink(station: Station, by: 'file' | 'folder'): Promise<void> {
  const name = fileNameOf(station.source.path);
  const title = `Find ${name}`.slice(0, 200);
  const path = by === 'file' ? (await chooseScans(title))[0] : await chooseFolder(title);
  if (!path) return;
  const attempt = (different: boolean): Promise<{ outcome: string; found: number }> =>
    json(api.stations[':id'].relink.$post({ ...ofStation(station.id), json: { path, different } }));
  let { outcome, found } = await attempt(false);
  if (outcome === 'different') {
    const text = `${fileNameOf(path)} does not have the contents that ${name} had. If you use it, its stations are indexed again and keep their names and edits.`;
    if (!(await dialogs.ask({ title: 'This is another file', text, confirm: 'Use it' }))) return;
    ({ outcome, found } = await attempt(true));
  }
  notify(outcome === 'linked' ? `Relinked ${counted(found, 'source')}` : `${name} is not in that folder`);
}

export function exportMeasurements(): Promise<void> {
  const csv = measurementsCsv(project.measurements, settings.unit, (id) => project.byId(Number(id))?.name);
  return saveBytes('Export measurements', `${project.entry?.name} measurements.csv`, new Blob([csv]));
}
