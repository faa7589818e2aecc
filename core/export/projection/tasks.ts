export { examine, samplePart } from './survey.ts';
