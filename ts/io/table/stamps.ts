// Dates and times of day, written as text.
const ISO = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(Z|UTC|[+-]\d\d(?::?\d\d)?)?)?$/i;
const CLOCK = /^(?:(\d+):)?(\d+):([0-5]\d(?:[.,]\d+)?)\s*([AP]M)?$/i;
/** Whether the day or the month comes first is not known. */
const LOCAL_DATE = /^\d{1,4}([/.-])\d{1,2}\1\d{2,4}([T ,]|$)/;

export const isStamp = (cell: string): boolean => ISO.test(cell) || CLOCK.test(cell) || LOCAL_DATE.test(cell);

const decimal = (text = "0"): number => Number(text.replace(",", "."));

function fromIso([, year, month, day, hours = "0", minutes = "0", seconds, zone = ""]: RegExpExecArray):
  | number
  | string {
  const date = new Date(Date.UTC(Number(year), Number(month) - 1, Number(day)));
  if (date.getUTCMonth() !== Number(month) - 1 || Number(hours) > 24 || Number(minutes) > 59 || decimal(seconds) >= 61)
    return "is no such date";
  const [, sign = "+", zoneHours = "0", zoneMinutes = "0"] = /^([+-])(\d\d):?(\d\d)?$/.exec(zone) ?? [];
  const ahead = (sign === "-" ? -1 : 1) * (60 * Number(zoneHours) + Number(zoneMinutes));
  return date.getTime() / 1000 + 60 * (60 * Number(hours) + Number(minutes) - ahead) + decimal(seconds);
}

function fromClock([, hours, minutes, seconds, half]: RegExpExecArray): number | string {
  if (hours === undefined && (half || !/[.,]/.test(seconds!)))
    return "could be hours and minutes, or minutes and seconds";
  if (hours !== undefined && Number(minutes) > 59) return "is no such time";
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours ?? 0);
  return 60 * (60 * hour + Number(minutes)) + decimal(seconds);
}

/**
 * An ISO date as seconds since 1970, in UTC unless it names a zone; a time of day as seconds since midnight; and
 * "14:51.6" as minutes and seconds. Anything else gives the reason why it cannot be read.
 */
export function parseStamp(cell: string): number | string {
  const iso = ISO.exec(cell);
  if (iso) return fromIso(iso);
  const clock = CLOCK.exec(cell);
  return clock ? fromClock(clock) : "is not a time of day, nor a date as in 2020-01-31";
}

/** The seconds after which such a stamp starts again at 0. */
export function cycleOf(cell: string): number {
  const clock = CLOCK.exec(cell);
  return clock ? (clock[1] === undefined ? 3600 : 86400) : Infinity;
}
