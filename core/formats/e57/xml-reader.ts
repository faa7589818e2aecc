import { SaxesParser } from 'saxes';
import { ScanfoldError } from '../../base/errors.ts';
import type { TaskContext } from '../../base/jobs/task.ts';
import { MAX_XML_DEPTH, MAX_XML_ELEMENTS } from './limits.ts';

export interface XmlElement {
  /** With its prefix, as written. */
  name: string;
  attributes: Record<string, string | undefined>;
  children: XmlElement[];
  text: string;
}

export interface XmlDocument {
  root: XmlElement;
  /** URIs by prefix, wherever they were declared. */
  namespaces: Record<string, string>;
}

const CHUNK_CHARACTERS = 1 << 20;
/** Faults that leave no doubt about what was meant. */
const HARMLESS = /duplicate attribute: xmlns|disallowed character\.$/;

function decode(bytes: Uint8Array, context: TaskContext): string {
  let end = bytes.length;
  while (end > 0 && bytes[end - 1] === 0) end--;
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes.subarray(0, end));
  } catch {
    context.warn('the XML is not valid UTF-8 and was read as Latin-1');
    return Buffer.from(bytes.buffer, bytes.byteOffset, end).toString('latin1');
  }
}

/** Only XML's own five entities and character references are understood. */
export function parseXml(bytes: Uint8Array, context: TaskContext): XmlDocument {
  const parser = new SaxesParser();
  const open: XmlElement[] = [{ name: '', attributes: {}, children: [], text: '' }];
  const namespaces = new Map<string, string>();
  let elements = 0;
  const addText = (text: string): void => {
    const element = open[open.length - 1];
    if (element.children.length === 0) element.text += text;
  };
  parser.on('error', ({ message }) => {
    const fault = message.replace(/^\d+:\d+: |\.$/g, '');
    if (HARMLESS.test(message)) return context.warn(`the XML is not well formed, but readable: ${fault}`);
    throw new ScanfoldError('damaged', `the XML is not well formed: ${fault}`, { line: parser.line });
  });
  parser.on('doctype', () => {
    throw new ScanfoldError('unsupported', 'the XML has a document type declaration, which E57 does not allow');
  });
  parser.on('opentag', ({ name, attributes }) => {
    if (open.length > MAX_XML_DEPTH) {
      throw new ScanfoldError('limit', `the XML is nested deeper than the limit of ${MAX_XML_DEPTH}`);
    }
    if (++elements > MAX_XML_ELEMENTS) {
      throw new ScanfoldError('limit', `the XML has more elements than the limit of ${MAX_XML_ELEMENTS}`);
    }
    for (const key in attributes) {
      if (key.startsWith('xmlns:') && !namespaces.has(key.slice(6))) namespaces.set(key.slice(6), attributes[key]);
    }
    const element = { name, attributes, children: [], text: '' };
    open[open.length - 1].children.push(element);
    open.push(element);
  });
  parser.on('closetag', () => open.pop());
  parser.on('text', addText);
  parser.on('cdata', addText);
  const text = decode(bytes, context).trimStart();
  for (let at = 0; at < text.length; at += CHUNK_CHARACTERS) {
    context.throwIfCancelled();
    parser.write(text.slice(at, at + CHUNK_CHARACTERS));
  }
  parser.close();
  return { root: open[0].children[0], namespaces: Object.fromEntries(namespaces) };
}

export const childNamed = (parent: XmlElement, name: string): XmlElement | undefined =>
  parent.children.find((child) => child.name === name);
