export { isProjectPath } from './folder.ts';
export type { ImportResult } from './importing.ts';
export { Project } from './project.ts';
export type { Preset } from './pure/preset.ts';
export type { Station } from './pure/station.ts';
export { exportStationOf, scanOf } from './scans.ts';
