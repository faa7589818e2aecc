export { decode } from './decode.ts';
export { encode } from './encode.ts';
export { count, cut, layOut } from './layout.ts';
