// The ways in which a column's numbers may be written, beyond plain ones.
import { SplashError, show } from '../../base/errors';
import { CLOCK, microsOf } from '../cells/durations';
import { areFlags } from '../cells/flags';
import { nameKey } from '../cells/names';
import { isNumberText, plainNumber, splitUnit, unitKey, withoutBound } from '../cells/numbers';
import { categoryKey } from '../cells/values';
import { listed } from '../notes';
import {
  MAX_SURE_CATEGORIES,
  PROBED_TEXTS,
  areLevels,
  countOf,
  makeLevels,
} from './guess-spelling';
import type { Guess, Value } from './guess-spelling';

interface Column {
  name: string;
  values: Value[];
  isLabel: boolean;
  /** Whether the user has said that it holds numbers. */
  isGiven: boolean;
  where(place: number): string;
}

/** The first that fits is the column's. */
const SPELLINGS: ((column: Column) => Guess | undefined)[] = [flags, durations, bounds, units];

export function guessNumbers(column: Column): Guess {
  return (
    SPELLINGS.reduce<Guess | undefined>((found, guess) => found ?? guess(column), undefined) ?? {
      spelling: {},
    }
  );
}

function flags({ values, isGiven }: Column): Guess | undefined {
  if (
    !isGiven ||
    values.length > MAX_SURE_CATEGORIES ||
    values.every(({ text }) => isNumberText(text))
  )
    return;
  return areFlags(values.map(({ text }) => categoryKey(text)))
    ? { spelling: { isFlag: true } }
    : undefined;
}

const DURATION_NAME = /duration|elapsed|length|run ?time|(^|[^a-z])(lap|pace)($|[^a-z])/;
const HOURS_NAME = /(^|[^a-z])(hours|hrs|worked)($|[^a-z])/;
const TIME_OF_DAY = /^(([01]?\d|2[0-3]):|24:00(:00)?$)/;

/** Clocks under 24 hours are times of day, unless the column's name or its role says otherwise. */
function durations({ name, values, isLabel, isGiven }: Column): Guess | undefined {
  // With one unit, `12 min` is a number.
  const isDuration = ({ text }: Value): boolean =>
    splitUnit(text).unit === '' && !Number.isNaN(microsOf(text, 'hours'));
  const first = values.slice(0, PROBED_TEXTS);
  if (
    !first.some(isDuration) ||
    2 * first.filter(({ text }) => Number.isNaN(microsOf(text, 'hours'))).length > first.length
  )
    return;
  const texts = values.filter(isDuration).map(({ text }) => text);
  const mayBeTimes =
    !DURATION_NAME.test(nameKey(name)) && texts.every((text) => TIME_OF_DAY.test(text));
  if (mayBeTimes && !isGiven && (!isLabel || areLevels(values))) return;
  const short = texts.find((text) => Number.isNaN(microsOf(text)));
  const reason = 'they are durations, in seconds';
  if (short === undefined) return { spelling: { isDuration: true }, reason };
  const hasSeconds = texts.some((text) => CLOCK.exec(text)?.slice(3).some(Boolean));
  const clock = HOURS_NAME.test(nameKey(name)) || (mayBeTimes && !hasSeconds) ? 'hours' : 'minutes';
  return {
    spelling: { isDuration: true, clock },
    reason: `${reason}, and ${show(short)} starts with ${clock}`,
  };
}

/** A trace stands among amounts of which some are 0. */
function bounds(column: Column): Guess | undefined {
  const { values, isGiven } = column;
  const odd = values.filter(({ text }) => withoutBound(text) !== text);
  if (odd.length === 0 || (!isGiven && makeLevels(odd, values))) return;
  const isTrace = ({ text }: Value): boolean => !/\d/.test(text);
  if (odd.some(isTrace) && !values.some(({ text }) => /^0([.,]0*)?($|[^\d.,])/.test(text))) return;
  const bare = units({
    ...column,
    values: values.map((value) => ({ ...value, text: withoutBound(value.text) })),
  });
  const reason = `${show(odd[0].text)} counts as ${withoutBound(odd[0].text)}, and so do others like it: ${countOf(odd)} in all`;
  return { spelling: { ...bare?.spelling, hasBounds: true }, reason };
}

function units({ name, values, isGiven, where }: Column): Guess | undefined {
  const found = unitsIn(values, isGiven);
  if (found === null) return;
  if (found.length > 1) {
    const mixed = listed(found.map(({ unit }) => unit));
    throw new SplashError(
      `${where(found[1].place)}: the column ${show(name)} mixes the units ${mixed}; convert them to one, or list the column in the option categorical or the option ignore`,
    );
  }
  const unit = found[0]?.unit ?? '';
  const needsIt = ({ text }: Value): boolean =>
    !isNumberText(text) && isNumberText(plainNumber(text, { unit }));
  if (!values.some(needsIt)) return;
  return { spelling: { unit }, ...(unit && { reason: `they are in ${unit}` }) };
}

const CURRENCY = /\p{Sc}|^(kr|zł|fr|sfr|rs|rp|rm|kč|ft|lei|lv|руб|грн|元|円|원|euro|dollar)$/u;
const MEASURE =
  /^(%|[mµμk]?g|t|lb|oz|[mckµμn]?m[²³]?|in|ft|yd|mi|mile|sqm|sqft|[mcd]?l|gal|cc|[kmgt]b|[km]?wh?|hp|bhp|[kmg]?hz|°[cf]?|km\/h|kmh|kph|mph|mpg|kmpl|k?cal|psi|bar|[hk]?pa|ms|sec|min|h|hr|hour|day|week|month|year|yr)$/u;
/** Terms such as `36 months` are often a few levels that no line fits. */
const TERM = /^(day|week|month|year|yr)$/;
let currencyCodes: Set<string> | undefined;

function isCurrency(unit: string): boolean {
  currencyCodes ??= new Set(Intl.supportedValuesOf('currency'));
  return currencyCodes.has(unit) || CURRENCY.test(unitKey(unit));
}

/**
 * If most values are numbers: the first value with each unit or currency that they have. Null if they
 * are not, or if their letters make codes of them, as in `12A` and `14C`.
 */
function unitsIn(values: readonly Value[], isGiven: boolean): (Value & { unit: string })[] | null {
  if (!values.slice(0, PROBED_TEXTS).some(({ text }) => isNumberText(splitUnit(text).number)))
    return null;
  const units = new Map<string, Value & { unit: string; isKnown: boolean }>();
  let numbers = 0;
  for (const value of values) {
    const { number, unit, isBefore } = splitUnit(value.text);
    const key = unitKey(unit);
    if (!isNumberText(number) || (isBefore && !units.has(key) && !isCurrency(unit))) continue;
    numbers += value.count;
    if (unit !== '' && !units.has(key))
      units.set(key, { ...value, unit, isKnown: isCurrency(unit) || MEASURE.test(key) });
  }
  const found = [...units.values()];
  if (isGiven) return found;
  if (2 * numbers < countOf(values)) return null;
  const isPlain = found.length === 1 && found[0].isKnown && !TERM.test(unitKey(found[0].unit));
  if (found.length === 0 || isPlain) return found;
  const known = found.filter(({ isKnown }) => isKnown);
  if (known.length > 1 && known.every(({ unit }) => isCurrency(unit))) return known;
  if (areLevels(values)) return null;
  if (known.length === found.length) return found;
  const withUnit = values.filter(({ text }) => splitUnit(text).unit !== '').length;
  return found.length === 1 && values.length > MAX_SURE_CATEGORIES && 2 * withUnit > values.length
    ? found
    : null;
}
