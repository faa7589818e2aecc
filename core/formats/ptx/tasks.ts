export { countChunks } from '../../scan/text/counting.ts';
export { decode } from './decode.ts';
export { encode } from './encode.ts';
export { cut, layOut } from './layout.ts';
