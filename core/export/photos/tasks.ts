export { copyImage } from './export.ts';
