// The package's errors and notes name the option that helps. Here each such option becomes buttons.
import type { CsvOptions } from 'splash-ml';

export interface Choice {
  title: string;
  options: CsvOptions;
}

/** The texts that a message quotes: the columns that it starts with, and the values or sheets after them. */
interface Quoted {
  columns: string[];
  values: string[];
}

const choice = (title: string, options: CsvOptions): Choice => ({ title, options });
const forColumns =
  (option: string, title: (name: string) => string) =>
  ({ columns }: Quoted): Choice[] =>
    columns.map((name) =>
      choice(title(`“${name}”`), {
        [option]: option === 'time' || option === 'group' ? name : [name],
      }),
    );

const CHOICES: Record<string, (quoted: Quoted) => Choice[]> = {
  categorical: forColumns('categorical', (name) => `Use ${name} as categories`),
  numeric: forColumns('numeric', (name) => `Use ${name} as numbers`),
  dates: forColumns('dates', (name) => `Use ${name} as dates`),
  ignore: forColumns('ignore', (name) => `Leave out ${name}`),
  time: forColumns('time', (name) => `Test on the latest rows by ${name}`),
  group: forColumns('group', (name) => `Test on new values of ${name}`),
  missing: ({ values }) =>
    values.slice(-1).map((text) => choice(`Take “${text}” as missing`, { missing: [text] })),
  notMissing: ({ values }) =>
    values.map((text) => choice(`Take “${text}” as a value`, { notMissing: [text] })),
  sheet: ({ values }) =>
    values.slice(1).map((sheet) => choice(`Read the sheet “${sheet}”`, { sheet })),
  dateOrder: () => [
    choice('The day comes first', { dateOrder: 'dmy' }),
    choice('The month comes first', { dateOrder: 'mdy' }),
  ],
  decimal: () => [
    choice('Decimals have a point', { decimal: '.' }),
    choice('Decimals have a comma', { decimal: ',' }),
  ],
  header: () => [choice('The first row has the names', { header: true })],
  skipLines: () => [choice('There is no title', { skipLines: 0 })],
  totals: () => [choice('Keep the last rows', { totals: 'keep' })],
  quotes: () => [
    choice('Quotes enclose cells', { quotes: 'doubled' }),
    choice('Quotes are just letters', { quotes: 'none' }),
  ],
  separator: () =>
    Object.entries({ commas: ',', semicolons: ';', tabs: '\t', bars: '|' }).map(
      ([name, separator]) => choice(`Cells are parted by ${name}`, { separator }),
    ),
};

const QUOTED = /"(?:[^"\\]|\\.)*"/g;

/** A message without its advice for programs, and the choices that stand for that. */
export function explained(
  message: string,
  names: readonly string[],
): { text: string; choices: Choice[] } {
  const bare = message.replace(QUOTED, (text) => '"'.repeat(text.length));
  const options = Array.from(bare.matchAll(/the option (\w+)/g), ([, option]) => option);
  const cut = options.length > 0 ? bare.search(/(;|, unless)[^;]*the option /) : -1;
  const facts = cut < 0 ? message : message.slice(0, cut);
  // A long name is quoted by its start.
  const textsIn = (text: string): string[] =>
    (text.match(QUOTED) ?? []).map((own) => JSON.parse(own) as string);
  const whole = (text: string): string =>
    (text.endsWith('…') && names.find((name) => name.startsWith(text.slice(0, -1)))) || text;
  const [, list = ''] = /(?:olumns?|list) ((?:"(?:[^"\\]|\\.)*"(?:, )?)+)/.exec(message) ?? [];
  const quoted = { columns: textsIn(list).map(whole), values: textsIn(facts.replace(list, '')) };
  return {
    text: facts.replace(/^(the) /, 'The ').replace(/\.?$/, '.'),
    choices: [...new Set(options)].flatMap((option) => CHOICES[option]?.(quoted) ?? []),
  };
}

const TYPES = ['categorical', 'numeric', 'dates', 'ignore'] as const;

/** Lists add up, and a column has the type that was chosen last. */
export function optionsOf(choices: readonly Choice[]): CsvOptions {
  const all: Record<string, unknown> = {};
  for (const [option, value] of choices.flatMap(({ options }) => Object.entries(options))) {
    const listed = (own: string): unknown[] => (all[own] as unknown[] | undefined) ?? [];
    if (TYPES.some((type) => type === option))
      for (const type of TYPES) all[type] = listed(type).filter((name) => !value.includes(name));
    all[option] = Array.isArray(value) ? [...listed(option), ...value] : value;
  }
  return all;
}
