export { cutPiece } from './cut.ts';
export { drawBand } from './png.ts';
export { trace } from './trace.ts';

// Their libraries are large, and load only for them.
export const writeDxf: typeof import('./dxf.ts').writeDxf = async (input) => (await import('./dxf.ts')).writeDxf(input);
export const writePdf: typeof import('./pdf.ts').writePdf = async (input, context) =>
  (await import('./pdf.ts')).writePdf(input, context);
