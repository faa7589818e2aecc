import { TYPE_NAMES, type PlyHeader, type PlyProperty } from './model.ts';

/** The digits of the largest count, so that a header keeps its length when its counts are filled in. */
const COUNT_WIDTH = String(Number.MAX_SAFE_INTEGER).length;

const noted = (keyword: string, texts: readonly string[]): string[] =>
  texts.map((text) => (text ? `${keyword} ${text}` : keyword));

const propertyLine = ({ name, type, lengthType }: PlyProperty): string =>
  `property ${lengthType ? `list ${TYPE_NAMES[lengthType]} ` : ''}${TYPE_NAMES[type]} ${name}`;

/** Names must be single words and comments single lines. `padded` puts spaces after each count. */
export function encodeHeader(header: PlyHeader, padded = false): Uint8Array {
  const lines = [
    'ply',
    `format ${header.format} 1.0`,
    ...noted('comment', header.comments),
    ...noted('obj_info', header.objInfo),
    ...header.elements.flatMap(({ name, count, comments, properties }) => [
      `element ${name} ${String(count).padEnd(padded ? COUNT_WIDTH : 0)}`,
      ...noted('comment', comments),
      ...properties.map(propertyLine),
    ]),
    'end_header\n',
  ];
  return new TextEncoder().encode(lines.join('\n'));
}
