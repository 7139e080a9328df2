import { either, type Field, named, table } from './shape';
import { flag, number, oneOf, scalars, wholeNumber } from './values';

const VALUES: Record<string, Field> = {
  values: {
    shape: scalars,
    doc: 'The values to try. Numbers and booleans reach the program as they are spelt here; Gourd takes only strings.',
    example: '[1, 2]',
    exclusive: true,
  },
  from: {
    shape: number,
    doc: 'The first value of a range.',
    example: '1',
    exclusive: true,
    trellisOnly: true,
  },
  to: {
    shape: number,
    doc: 'The last value of a range. It is included, if a step lands on it.',
    example: '10',
    trellisOnly: true,
  },
  step: {
    shape: number,
    doc: "The distance between a range's values; below zero to count down.",
    otherwise: '`1`',
    example: '2',
    trellisOnly: true,
  },
  count: {
    shape: wholeNumber(1),
    doc: 'How many values a range has, in place of `step`. Both ends are among them.',
    example: '5',
    trellisOnly: true,
  },
  scale: {
    shape: oneOf({ linear: 'Equal differences', log: 'Equal ratios' }),
    doc: 'How the `count` values of a range are spaced.',
    otherwise: '`"linear"`',
    example: '"log"',
    trellisOnly: true,
  },
};

const OR_LIST = 'a list of values, or a table';

export const SUBPARAMETER = either(table(VALUES), scalars, OR_LIST);

export const PARAMETER = either(
  table({
    ...VALUES,
    sub: {
      exclusive: true,
      shape: named(SUBPARAMETER),
      doc: 'Subparameters, which vary in step: the first values go together, then the second. Each is a list or a range, all of one length.',
    },
    repeats: {
      shape: flag,
      doc: 'Whether its values are repetitions of one setting. Statistics fold them together, and `sample` keeps them all.',
      otherwise: '`true` for a parameter named `seed`, else `false`',
      example: 'true',
      trellisOnly: true,
    },
  }),
  scalars,
  OR_LIST,
);
