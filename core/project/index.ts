export { isProjectPath } from './folder.ts';
export { Project } from './project.ts';
export type { Station } from './pure/station.ts';
export { exportStationOf, scanOf } from './scans.ts';
