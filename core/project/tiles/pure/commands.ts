interface ViewCommand {
  id: string;
  label: string;
  menu: 'View' | 'Tools';
  /** As Electron writes accelerators. */
  shortcut?: string;
  separated?: boolean;
}

/** The views' rows in the native menus. */
export const VIEW_COMMANDS = [
  { id: 'view.fit', label: 'Fit the Views', menu: 'View', shortcut: 'F', separated: true },
  { id: 'view.top', label: 'From the Top', menu: 'View', shortcut: '7' },
  { id: 'view.front', label: 'From the Front', menu: 'View', shortcut: '1' },
  { id: 'view.side', label: 'From the Side', menu: 'View', shortcut: '3' },
  { id: 'view.orthographic', label: 'Perspective or Orthographic', menu: 'View', shortcut: '5' },
  { id: 'view.mesh', label: 'Points or Mesh', menu: 'View', shortcut: 'M' },
  { id: 'view.stand', label: 'Look Around from the Station', menu: 'View', shortcut: 'S' },
  { id: 'tool.navigate', label: 'Navigate', menu: 'Tools', shortcut: 'V' },
  { id: 'tool.rectangle', label: 'Select with a Rectangle', menu: 'Tools', shortcut: 'R', separated: true },
  { id: 'tool.lasso', label: 'Select with a Lasso', menu: 'Tools', shortcut: 'L' },
  { id: 'tool.brush', label: 'Select with a Brush', menu: 'Tools', shortcut: 'B' },
  { id: 'tool.box', label: 'Select with a Box', menu: 'Tools', shortcut: 'X' },
  { id: 'selection.invert', label: 'Invert the Selection', menu: 'Tools', shortcut: 'I' },
  { id: 'selection.hide', label: 'Hide Selected Points', menu: 'Tools', shortcut: 'H' },
  { id: 'selection.restore', label: 'Restore Selected Points', menu: 'Tools', shortcut: 'Shift+H' },
  { id: 'tool.point', label: 'Measure a Point', menu: 'Tools', shortcut: 'P', separated: true },
  { id: 'tool.distance', label: 'Measure a Distance', menu: 'Tools', shortcut: 'D' },
  { id: 'tool.polyline', label: 'Measure a Polyline', menu: 'Tools', shortcut: 'Y' },
  { id: 'tool.angle', label: 'Measure an Angle', menu: 'Tools', shortcut: 'G' },
  { id: 'tool.area', label: 'Measure an Area', menu: 'Tools', shortcut: 'A' },
  { id: 'tool.offset', label: 'Measure from a Plane', menu: 'Tools', shortcut: 'O' },
  { id: 'tool.diameter', label: 'Measure a Pipe', menu: 'Tools', shortcut: 'C' },
] as const satisfies readonly ViewCommand[];

export type ViewCommandId = (typeof VIEW_COMMANDS)[number]['id'];
