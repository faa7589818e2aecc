import type { Job } from '../../base/jobs/job.ts';
import { isFloat, newColumn, type Column, type Exact, type Field } from '../../scan/field.ts';
import { memoryScan, newHeader } from '../../scan/memory-scan.ts';
import { OWN_NAMESPACE, OWN_PREFIX, type MetadataNode, type MetadataStructure } from '../../scan/metadata.ts';
import { NO_MEASURES } from './extents.ts';
import { isXmlName, prototypeOf, toXmlName, withLimits, type Prototype } from './names.ts';
import type { NumberTraits } from './numbers.ts';
import type { Output, WrittenRecords } from './output.ts';
import { withOwnPrefix } from './own-fields.ts';

const E57_NAMESPACE = 'http://www.astm.org/COMMIT/E57/2010-e57-v1.0';
const KNOWN_NAMESPACES = new Map([
  ['nor', 'http://www.libe57.org/E57_NOR_surface_normals.txt'],
  [OWN_PREFIX, OWN_NAMESPACE],
]);

/** What XML 1.0 cannot hold even as a character reference. */
const ILLEGAL = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

type Attributes = Record<string, Exact | undefined>;

const escaped = (text: string): string => text.replace(/[&<>"\t\n\r]/g, (mark) => `&#${mark.charCodeAt(0)};`);

const numberText = (value: Exact): string => String(value).replace('Infinity', 'INF');

const numberAttributes = (isInteger: boolean, single: boolean, traits: NumberTraits): Attributes => ({
  type: isInteger ? (traits.scale === undefined ? 'Integer' : 'ScaledInteger') : 'Float',
  precision: single ? 'single' : undefined,
  minimum: traits.minimum === undefined ? undefined : numberText(traits.minimum),
  maximum: traits.maximum === undefined ? undefined : numberText(traits.maximum),
  scale: traits.scale,
  offset: traits.offset || undefined,
});

/** Readers check a prototype's own value against its limits. */
const valueWithin = ({ minimum = 0, maximum = 0 }: Field): Exact =>
  Number(minimum) > 0 ? minimum : Number(maximum) < 0 ? maximum : 0;

function tableColumn({ storage }: Field, values: readonly Exact[]): Column {
  const column = newColumn(storage, values.length);
  values.forEach((value, at) => (column[at] = storage === 'int64' ? BigInt(value) : Number(value)));
  return column;
}

const onLines = (lines: string[]): string => `${lines.map((line) => `\n${line}`).join('')}\n`;

/** Writes metadata as XML, and its blobs and tables into the file as it meets them. */
export class XmlWriter {
  readonly #output: Output;
  readonly #job: Job;
  readonly #prefixes = new Set<string>();

  constructor(output: Output, job: Job) {
    this.#output = output;
    this.#job = job;
  }

  async members({ children }: MetadataStructure): Promise<string[]> {
    const lines: string[] = [];
    const taken = new Set<string>();
    for (const [own, node] of children) {
      let name = toXmlName(own);
      while (taken.has(name)) name += '_';
      taken.add(name);
      if (name !== own) this.#job.warn(`the metadata "${own}" is written as "${name}", a name that XML allows`);
      lines.push(await this.#node(name, node));
    }
    return lines;
  }

  structure(name: string, members: string[]): string {
    return this.#element(name, { type: 'Structure' }, onLines(members));
  }

  vector(name: string, items: string[], heterogeneous = true): string {
    return this.#element(name, { type: 'Vector', allowHeterogeneousChildren: Number(heterogeneous) }, onLines(items));
  }

  records(name: string, { fileOffset, records, fields }: WrittenRecords, bareNames: boolean): string {
    const bare = prototypeOf(fields, bareNames, (message) => this.#job.warn(message));
    const named = (step: string): string => (bareNames || bare.has(withOwnPrefix(step)) ? step : withOwnPrefix(step));
    const prototype: Prototype = new Map(Array.from(bare, ([step, member]) => [named(step), member]));
    const members = [this.#prototype('prototype', prototype), this.vector('codecs', [])];
    return this.#element(name, { type: 'CompressedVector', fileOffset, recordCount: records }, onLines(members));
  }

  /** Call it last: it declares every prefix that has been written, each once and with a URI of its own. */
  document(members: string[], namespaces: ReadonlyMap<string, string>): string {
    const attributes: Attributes = { type: 'Structure', xmlns: E57_NAMESPACE };
    const uris = new Set([E57_NAMESPACE]);
    for (const prefix of new Set([...namespaces.keys(), ...this.#prefixes])) {
      if (!isXmlName(`${prefix}:name`)) continue;
      let uri = namespaces.get(prefix) || KNOWN_NAMESPACES.get(prefix) || `urn:scanfold:prefix:${encodeURI(prefix)}`;
      while (uris.has(uri)) uri += '_';
      uris.add(uri);
      attributes[`xmlns:${prefix}`] = uri;
    }
    return `<?xml version="1.0" encoding="UTF-8"?>\n${this.#element('e57Root', attributes, onLines(members))}\n`;
  }

  #legal(text: string): string {
    const legal = text.replace(ILLEGAL, '\ufffd');
    if (legal !== text) this.#job.warn('characters that XML cannot hold are replaced in the metadata');
    return legal;
  }

  #element(name: string, attributes: Attributes, content = ''): string {
    if (name.includes(':')) this.#prefixes.add(name.slice(0, name.indexOf(':')));
    const pairs = Object.entries(attributes).map(([key, value]) =>
      value === undefined ? '' : ` ${key}="${escaped(this.#legal(String(value)))}"`,
    );
    return `<${name}${pairs.join('')}${content ? `>${content}</${name}>` : '/>'}`;
  }

  #prototype(name: string, member: Prototype | Field): string {
    if (!(member instanceof Map)) {
      const attributes = numberAttributes(!isFloat(member.storage), member.storage === 'float32', member);
      return this.#element(name, attributes, numberText(valueWithin(member)));
    }
    const numbered = member.has('0');
    const members = [...member].map(([step, inner]) => this.#prototype(numbered ? 'vectorChild' : step, inner));
    return numbered ? this.vector(name, members) : this.structure(name, members);
  }

  async #node(name: string, node: MetadataNode): Promise<string> {
    switch (node.type) {
      case 'structure':
        return this.structure(name, await this.members(node));
      case 'vector': {
        const items: string[] = [];
        for (const item of node.items) items.push(await this.#node('vectorChild', item));
        return this.vector(name, items, node.heterogeneous);
      }
      case 'string': {
        const text = this.#legal(node.value);
        // CDATA is the custom, but it cannot hold its own end, and parsers turn its returns into line feeds.
        return this.#element(
          name,
          { type: 'String' },
          /]]>|\r/.test(text) ? escaped(text) : text && `<![CDATA[${text}]]>`,
        );
      }
      case 'integer':
        return this.#element(name, numberAttributes(true, false, node), String(BigInt(node.value)));
      case 'float':
        return this.#element(name, numberAttributes(false, node.single ?? false, node), numberText(node.value));
      case 'blob': {
        const fileOffset = await this.#output.addBlob(node.blob, this.#job);
        return this.#element(name, { type: 'Blob', fileOffset, length: node.blob.length });
      }
      case 'table':
        return this.records(name, await this.#table(name, node.fields, node.columns), true);
    }
  }

  async #table(name: string, fields: Field[], values: Exact[][]): Promise<WrittenRecords> {
    const columns = fields.map((field, at) => tableColumn(field, values[at]));
    const parts = await memoryScan(newHeader({ name, records: values[0].length, fields }), columns).plan(this.#job);
    return this.#output.addRecords(parts, fields.map(withLimits), NO_MEASURES, this.#job);
  }
}
