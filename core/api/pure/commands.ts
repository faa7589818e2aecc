import { VIEW_COMMANDS } from '../../project/tiles/pure/commands.ts';

export const MENUS = ['File', 'Edit', 'View', 'Tools', 'Registration', 'Help'] as const;

export interface Command {
  id: string;
  label: string;
  menu: (typeof MENUS)[number];
  /** As Electron spells accelerators. */
  shortcut?: string;
  /** A line goes above it. */
  separated?: boolean;
}

const SHELL_COMMANDS = [
  { id: 'new-project', label: 'New Project…', menu: 'File', shortcut: 'CmdOrCtrl+N' },
  { id: 'open-project', label: 'Open Project…', menu: 'File', shortcut: 'CmdOrCtrl+O' },
  { id: 'open-recent', label: 'Open Recent…', menu: 'File', shortcut: 'CmdOrCtrl+Shift+O' },
  { id: 'open-sample', label: 'Open Sample', menu: 'File' },
  { id: 'open-raw-sample', label: 'Open Unregistered Sample', menu: 'File' },
  { id: 'save-project', label: 'Save Project As…', menu: 'File', shortcut: 'CmdOrCtrl+S' },
  { id: 'close-project', label: 'Close Project', menu: 'File' },
  { id: 'import-files', label: 'Import Files…', menu: 'File', shortcut: 'CmdOrCtrl+I', separated: true },
  { id: 'import-folder', label: 'Import Folder…', menu: 'File', shortcut: 'CmdOrCtrl+Shift+I' },
  { id: 'export', label: 'Export…', menu: 'File', shortcut: 'CmdOrCtrl+E', separated: true },
  { id: 'floor-plan', label: 'Export Floor Plan…', menu: 'File' },
  { id: 'export-measurements', label: 'Export Measurements…', menu: 'File' },
  { id: 'undo', label: 'Undo', menu: 'Edit', shortcut: 'CmdOrCtrl+Z' },
  { id: 'redo', label: 'Redo', menu: 'Edit', shortcut: 'CmdOrCtrl+Shift+Z' },
  { id: 'select-all', label: 'Select All', menu: 'Edit', shortcut: 'CmdOrCtrl+A', separated: true },
  { id: 'find', label: 'Find Station', menu: 'Edit', shortcut: 'CmdOrCtrl+F' },
  { id: 'rename', label: 'Rename Station', menu: 'Edit', shortcut: 'F2' },
  { id: 'remove', label: 'Remove Stations', menu: 'Edit' },
  { id: 'recover-grid', label: 'Recover Grid', menu: 'Edit', separated: true },
  { id: 'maximise-scene', label: 'Maximise 3D', menu: 'View', shortcut: 'CmdOrCtrl+1' },
  { id: 'maximise-panorama', label: 'Maximise Panorama', menu: 'View', shortcut: 'CmdOrCtrl+2' },
  { id: 'maximise-uv', label: 'Maximise UV Mesh', menu: 'View', shortcut: 'CmdOrCtrl+3' },
  { id: 'reset-layout', label: 'Reset Layout', menu: 'View', shortcut: 'CmdOrCtrl+0' },
  { id: 'toggle-stations', label: 'Stations Panel', menu: 'View', shortcut: 'CmdOrCtrl+B', separated: true },
  { id: 'toggle-inspector', label: 'Inspector', menu: 'View', shortcut: 'CmdOrCtrl+Shift+B' },
  { id: 'toggle-queue', label: 'Export Queue', menu: 'View', shortcut: 'CmdOrCtrl+J' },
  { id: 'theme-system', label: 'System Theme', menu: 'View', separated: true },
  { id: 'theme-light', label: 'Light Theme', menu: 'View' },
  { id: 'theme-dark', label: 'Dark Theme', menu: 'View' },
  { id: 'registration', label: 'Site Map or Views', menu: 'Registration', shortcut: 'CmdOrCtrl+4' },
  { id: 'register', label: 'Register', menu: 'Registration', separated: true },
  { id: 'refine-registration', label: 'Refine', menu: 'Registration' },
  { id: 'check-registration', label: 'Check', menu: 'Registration' },
  { id: 'control', label: 'Control Points', menu: 'Registration', separated: true },
  { id: 'square-up', label: 'Square Up', menu: 'Registration' },
  { id: 'registration-report', label: 'Save Report…', menu: 'Registration', separated: true },
  { id: 'guide', label: 'User Guide', menu: 'Help' },
  { id: 'shortcuts', label: 'Mouse and Keyboard', menu: 'Help', shortcut: 'F1' },
] as const satisfies Command[];

export type ShellCommandId = (typeof SHELL_COMMANDS)[number]['id'];

/** Native menus, the browser's menu bar, the keys and their list all read this table. */
export const COMMANDS: readonly Command[] = [...SHELL_COMMANDS, ...VIEW_COMMANDS];
