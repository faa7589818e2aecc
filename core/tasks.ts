/**
 * Every function that can run on a worker, as `module.function`. A task takes plain data and returns plain data.
 * Modules load on first use, so a thread pays only for the code that it runs.
 */
export const TASK_MODULES = {
  scan: () => import('./scan/tasks.ts'),
  values: () => import('./scan/attributes/tasks.ts'),
  viewpoint: () => import('./scan/viewpoint-search/tasks.ts'),
  raster: () => import('./scan/raster/tasks.ts'),
  e57: () => import('./formats/e57/tasks.ts'),
  ptx: () => import('./formats/ptx/tasks.ts'),
  ply: () => import('./formats/ply/tasks.ts'),
  text: () => import('./formats/text/tasks.ts'),
  pcd: () => import('./formats/pcd/tasks.ts'),
  stack: () => import('./formats/stack/tasks.ts'),
  las: () => import('./formats/las/tasks.ts'),
  operations: () => import('./operations/tasks.ts'),
  thin: () => import('./operations/thin/tasks.ts'),
  lone: () => import('./operations/lone/tasks.ts'),
  moving: () => import('./operations/moving/tasks.ts'),
  regrid: () => import('./operations/regrid/tasks.ts'),
  photoColor: () => import('./operations/photo-color/tasks.ts'),
  registration: () => import('./registration/tasks.ts'),
  pictures: () => import('./export/pictures/tasks.ts'),
  panorama: () => import('./export/panorama/tasks.ts'),
  photos: () => import('./export/photos/tasks.ts'),
  plyExport: () => import('./export/ply/tasks.ts'),
  mesh: () => import('./export/mesh/tasks.ts'),
  plan: () => import('./export/plan/tasks.ts'),
  tiles: () => import('./project/tiles/tasks.ts'),
  project: () => import('./project/tasks.ts'),
  sample: () => import('./project/sample/tasks.ts'),
};
