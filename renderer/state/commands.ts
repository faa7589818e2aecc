import { tick } from 'svelte';
import type { ViewCommandId } from '../../core/project/tiles/pure/commands.ts';
import { COMMANDS, type ShellCommandId } from '../../core/api/pure/commands.ts';
import { isCovered, REGISTRATION_HANDLERS } from '../registration/commands.ts';
import { obstacleTo, runViewCommand } from '../views/commands.ts';
import { isBlank } from '../views/data/station-styles.ts';
import * as actions from './actions.ts';
import { api } from './api.ts';
import { dialogs, type DialogId } from './dialogs.svelte.ts';
import { feed } from './feed.svelte.ts';
import { isMac } from './host.ts';
import { layout } from './layout.svelte.ts';
import { notify, send } from './notices.svelte.ts';
import { project } from './project.svelte.ts';
import { settings } from './settings.svelte.ts';
import { shortcutOf } from './shortcuts.ts';
import { stationList } from './station-list.svelte.ts';

interface Handler {
  run(): unknown;
  /** Whether it can run now. Without this it always can. */
  when?(): boolean;
  /** Why not, where the project has stations and takes changes. */
  why?: string;
}

const hasProject = (): boolean => project.entry !== null;
const hasStations = (): boolean => project.stations.length > 0;
const mayImport = (): boolean => !project.entry?.readOnly;
const mayChange = (): boolean => hasStations() && mayImport();
const opens = (dialog: DialogId) => (): void => void (dialogs.open = dialog);

async function find(): Promise<void> {
  layout.set({ showStations: true });
  await tick();
  document.querySelector<HTMLInputElement>('#station-search')?.select();
}

function rename(): void {
  layout.set({ showStations: true });
  if (!stationList.rows.some((station) => station === project.active)) stationList.query = '';
  stationList.renaming = project.active?.id ?? null;
}

const HANDLERS: Record<ShellCommandId, Handler> = {
  'new-project': { run: actions.newProject },
  'open-project': { run: actions.openProject },
  'open-recent': { run: opens('recent') },
  'open-sample': { run: () => send(api.project.sample.$post()) },
  'save-project': { run: actions.saveProject, when: hasProject },
  'close-project': { run: () => send(api.project.close.$post()), when: hasProject },
  'import-files': { run: actions.importFiles, when: mayImport },
  'import-folder': { run: actions.importFolder, when: mayImport },
  export: { run: opens('export'), when: hasStations },
  'floor-plan': { run: opens('floor-plan'), when: hasStations },
  'export-measurements': {
    run: actions.exportMeasurements,
    when: () => project.measurements.length > 0,
    why: 'Nothing has been measured',
  },
  undo: { run: actions.undo, when: () => feed.values.undo !== null, why: 'There is nothing to undo' },
  redo: { run: actions.redo, when: () => feed.values.redo !== null, why: 'There is nothing to redo' },
  'select-all': { run: () => stationList.selectAll(), when: hasStations },
  find: { run: find, when: hasStations },
  rename: { run: rename, when: mayChange },
  remove: { run: () => actions.removeStations(project.selected), when: mayChange },
  'recover-grid': { run: () => actions.recoverGrids(project.selected), when: mayChange },
  'maximise-scene': { run: () => layout.toggleMaximised('scene'), when: hasStations },
  'maximise-panorama': {
    run: () => layout.toggleMaximised('panorama'),
    when: () => !isBlank('panorama'),
    why: 'The station has no grid',
  },
  'maximise-uv': {
    run: () => layout.toggleMaximised('uv'),
    when: () => !isBlank('uv'),
    why: 'The station has no grid',
  },
  'reset-layout': { run: () => layout.reset(), when: hasProject },
  'toggle-stations': { run: () => layout.toggle('showStations'), when: hasProject },
  'toggle-inspector': { run: () => layout.toggle('showInspector'), when: hasProject },
  'toggle-queue': { run: () => layout.toggle('showQueue'), when: () => hasProject() || feed.values.batches.length > 0 },
  'theme-system': { run: () => (settings.theme = 'system') },
  'theme-light': { run: () => (settings.theme = 'light') },
  'theme-dark': { run: () => (settings.theme = 'dark') },
  guide: { run: opens('guide') },
  shortcuts: { run: opens('shortcuts') },
  ...REGISTRATION_HANDLERS,
};

/** In a text field these commands mean its text. */
const TEXT_COMMANDS: Record<string, string> = { undo: 'undo', redo: 'redo', 'select-all': 'selectAll' };

function handlerOf(id: string): Handler {
  if (isCovered(id)) return { run: () => {}, when: () => false, why: 'That belongs to the views' };
  if (Object.hasOwn(HANDLERS, id)) return HANDLERS[id as ShellCommandId];
  const why = obstacleTo(id as ViewCommandId);
  return { run: () => runViewCommand(id as ViewCommandId), when: () => hasStations() && !why, why };
}

const isTyping = (): boolean =>
  document.activeElement?.matches('textarea, input:not([type=checkbox], [type=radio], [type=range])') ?? false;

export const canRun = (id: string): boolean => handlerOf(id).when?.() ?? true;

/** Why a command cannot run now, or undefined. */
export function whyNot(id: string): string | undefined {
  if (canRun(id)) return undefined;
  if (!hasProject()) return 'No project is open';
  if (!hasStations() && mayImport()) return 'The project has no stations';
  return handlerOf(id).why ?? (mayImport() ? 'It does not apply now' : 'The project is read-only');
}

/** Keys and native menus cannot show beforehand why they would do nothing, so they say so afterwards. */
export function runCommand(id: string): void {
  if (id in TEXT_COMMANDS && isTyping()) return void document.execCommand(TEXT_COMMANDS[id]);
  if (dialogs.any) return;
  const reason = whyNot(id);
  if (reason) notify(reason);
  else handlerOf(id).run();
}

export function runShortcut(event: KeyboardEvent): void {
  if (event.defaultPrevented || event.isComposing || dialogs.any) return;
  const pressed = shortcutOf(event);
  const shortcut = pressed === 'CmdOrCtrl+Y' && !isMac ? 'CmdOrCtrl+Shift+Z' : pressed;
  const command = COMMANDS.find((candidate) => candidate.shortcut === shortcut);
  if (!command) return;
  const isCharacter = !/CmdOrCtrl|F\d/.test(shortcut);
  if (isCharacter && document.activeElement?.closest('select, [role=menu], [role=menubar]')) return;
  if (isTyping() && (isCharacter || command.id in TEXT_COMMANDS)) return;
  event.preventDefault();
  runCommand(command.id);
}
