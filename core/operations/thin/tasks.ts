export { elect, nominate } from './cubes.ts';
