export { viewpointFromGrid as fromGrid } from './from-grid.ts';
export { viewpointFromOrder as fromOrder } from './from-order.ts';
export { gridLines, stretches } from './samples.ts';
