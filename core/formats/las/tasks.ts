export { survey, write } from './records.ts';
