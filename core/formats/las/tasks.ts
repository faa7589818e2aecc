export { bounds, write } from './records.ts';
