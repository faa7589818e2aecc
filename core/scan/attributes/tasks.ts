export { valuesSeen } from './values-seen.ts';
