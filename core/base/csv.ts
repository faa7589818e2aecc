export type CsvValue = string | number | null | undefined;

const PLAIN_NUMBER = /^-?\d+(\.\d+)?$/;

function cell(value: CsvValue): string {
  if (typeof value !== 'string') return String(value ?? '');
  // Spreadsheets run text that starts like a formula, even in quotes. The apostrophe keeps it text.
  const text = /^\s*[=+\-@＝＋－＠]|^[\t\r\n]/.test(value) && !PLAIN_NUMBER.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** RFC 4180, with the byte-order mark by which Excel knows UTF-8. */
export function toCsv(rows: readonly (readonly CsvValue[])[]): string {
  return `\uFEFF${rows.map((row) => `${row.map(cell).join(',')}\r\n`).join('')}`;
}
