// Numbers and messages as a reader wants them.

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const SHORT = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

export function readable(value) {
  if (value === null || value === undefined) return "–";
  return (Math.abs(value) >= 100 ? WHOLE : SHORT).format(value).replace("-", "−");
}

// The labels of an axis, all in one style.
export function tickLabels(ticks) {
  return ticks.map(ticks.at(-1) >= 1e5 ? COMPACT.format : readable);
}

// Messages mark names with backticks, for the terminal.
export const quoted = (text) => text.replace(/`([^`]*)`/g, "“$1”");
