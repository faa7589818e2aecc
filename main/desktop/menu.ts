import { app, Menu, shell, type BrowserWindow, type MenuItemConstructorOptions as Item } from 'electron';
import { COMMANDS } from '../../core/api/pure/commands.ts';
import type { Log } from '../log.ts';

const SEPARATOR: Item = { type: 'separator' };

export function installMenu(window: BrowserWindow, log: Log): void {
  const mac = process.platform === 'darwin';
  const commandsIn = (menu: string): Item[] =>
    COMMANDS.filter((command) => command.menu === menu).flatMap((command): Item[] => [
      ...(command.separated ? [SEPARATOR] : []),
      {
        id: command.id,
        label: command.label,
        // The page handles the keys. macOS registers whatever it shows, and a bare letter must still reach text fields.
        accelerator: mac && !command.shortcut?.includes('CmdOrCtrl') ? undefined : command.shortcut,
        registerAccelerator: false,
        click: () => window.webContents.send('command', command.id),
      },
    ]);
  const own: Record<string, Item[]> = {
    File: [{ role: mac ? 'close' : 'quit' }],
    Edit: [{ role: 'cut' }, { role: 'copy' }, { role: 'paste' }],
    View: [{ role: 'togglefullscreen' }],
    Tools: [],
    Registration: [],
    Help: [
      { id: 'show-log', label: 'Show Log File', click: () => shell.showItemInFolder(log.path) },
      { label: 'About Scanfold', visible: !mac, click: () => app.showAboutPanel() },
    ],
  };
  const menus = Object.entries(own).map(([name, items]): Item => {
    const commands = commandsIn(name);
    return {
      label: `&${name}`,
      submenu: [...commands, ...(commands.length && items.length ? [SEPARATOR] : []), ...items],
    };
  });
  if (mac) menus.splice(0, 0, { role: 'appMenu' });
  if (mac) menus.splice(-1, 0, { role: 'windowMenu' });
  app.setAboutPanelOptions({
    applicationName: 'Scanfold',
    applicationVersion: app.getVersion(),
    copyright: 'MIT licence',
  });
  Menu.setApplicationMenu(Menu.buildFromTemplate(menus));
}
