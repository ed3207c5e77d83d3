import { figure } from '../report/format.mjs';

const TESTS = {
  'at least': (value, limit) => value >= limit,
  'at most': (value, limit) => value <= limit,
  under: (value, limit) => value < limit,
};

/** A figure, and the limit that it is held to if it has one. A missing figure does not hold. */
export function bar(label, value, test, limit, unit = '×') {
  return {
    label,
    value,
    shown: Number.isNaN(value) ? figure(value) : figure(value) + unit,
    target: limit === undefined ? undefined : `${test} ${limit.toLocaleString('en-US')}${unit}`,
    holds: limit === undefined || TESTS[test](value, limit),
  };
}
