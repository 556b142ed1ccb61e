// Writes workbooks, with as little as a reader needs.
import { zipSync } from 'fflate';

export const escaped = (text: string) =>
  text.replace(/[<&"]/g, (letter) => `&#${letter.charCodeAt(0)};`);

/** Style 1 is a date, 2 a time of day and 3 a duration; `formats` come after those. */
export function cellXml(cell): string {
  if (cell === null) return '<c/>';
  if (cell.xml) return cell.xml;
  if (typeof cell === 'string') return `<c t="inlineStr"><is><t>${escaped(cell)}</t></is></c>`;
  if (typeof cell === 'boolean') return `<c t="b"><v>${+cell}</v></c>`;
  if (cell instanceof Date) return cellXml({ style: 1, value: +cell / 864e5 + 25_569 });
  return `<c s="${cell.style ?? 0}"><v>${cell.value ?? cell}</v></c>`;
}

export const rowsXml = (rows) =>
  rows.map((row) => `<row>${row.map(cellXml).join('')}</row>`).join('');

export function workbookParts(sheets, { formats = [], more = '', strings = '' } = {}) {
  const link = (id, type, target) =>
    `<Relationship Id="${id}" Type="http://x/${type}" Target="${target}"/>`;
  const ids = [0, 22, 21, 46, ...formats.map((_, f) => 164 + f)];
  const codes = formats.map(
    (code, f) => `<numFmt numFmtId="${164 + f}" formatCode="${escaped(code)}"/>`,
  );
  const tabs = sheets.map(
    ({ name = 'Sheet', state = 'visible' }, s) =>
      `<sheet name="${name}" state="${state}" r:id="s${s}"/>`,
  );
  return {
    'xl/workbook.xml': `<workbook><sheets>${tabs.join('')}</sheets>${more}</workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${link('a', 'styles', 'styles.xml')}${link('b', 'sharedStrings', '/xl/texts.xml')}${sheets.map((_, s) => link(`s${s}`, 'worksheet', `sheet${s}.xml`)).join('')}</Relationships>`,
    'xl/styles.xml': `<styleSheet><numFmts>${codes.join('')}</numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs>${ids.map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`,
    'xl/texts.xml': `<sst>${strings}</sst>`,
    ...Object.fromEntries(
      sheets.map(({ rows = [], xml = '', after = '' }, s) => [
        `xl/sheet${s}.xml`,
        `<worksheet><sheetData>${rowsXml(rows)}${xml}</sheetData>${after}</worksheet>`,
      ]),
    ),
  };
}

export const zipped = (parts: Record<string, string>) =>
  zipSync(
    Object.fromEntries(Object.entries(parts).map(([name, text]) => [name, Buffer.from(text)])),
  );

export const workbook = (sheets, options?) => zipped(workbookParts(sheets, options));
