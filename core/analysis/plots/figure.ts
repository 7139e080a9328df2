// What a plot shows, in terms that know no plotting library.
import type { Series as Values } from '../../metrics/model';
import type { Column } from '../columns';
import type { PlotKind, Scale } from '../formats';
import type { Results, Runs } from '../results';
import type { Range } from './range';

export interface PlotRequest {
  readonly kind: PlotKind;
  readonly metric: string;
  readonly scale: Scale;
  /** Programs for a scatter plot, parameters for the others that take them. The first ones unless given. */
  readonly x?: string;
  readonly y?: string;
  /** Whose runs a heat map shows. */
  readonly program?: string;
  /** The column that curves, and lines against a parameter, are coloured by. */
  readonly colour?: string;
  /** For curves: from 0, for none, to just under 1. */
  readonly smoothing?: number;
  readonly xTitle?: string;
  readonly yTitle?: string;
  readonly xRange?: Range;
  readonly yRange?: Range;
  /** Empty for none. */
  readonly caption?: string;
}

/** What every kind of plot is made from. */
export interface PlotSource {
  readonly results: Results;
  readonly runs: Runs;
  readonly metric: Column;
  readonly request: PlotRequest;
  /** The metric's values within each run, for curves. */
  readonly series: ReadonlyMap<number, Values>;
}

export interface Figure {
  readonly x: Axis;
  readonly y: Axis;
  readonly series: readonly Series[];
  /** Lines of reference, such as the diagonal. */
  readonly guides?: readonly Stroke[];
  /** Makes the points of the one series the cells of a heat map. */
  readonly colours?: Axis;
  readonly square?: boolean;
  /** What the marks mean, where the axes and the legend do not tell. It is part of the picture. */
  readonly caption?: string;
  /** What was left out. */
  readonly notes: readonly string[];
}

export interface Axis {
  readonly title: string;
  readonly log: boolean;
  readonly min: number;
  readonly max: number;
  /** The only ticks. */
  readonly ticks?: readonly Tick[];
  /** Ticks that come after those of the numbers, such as `time-out`. */
  readonly edges?: readonly Tick[];
  readonly whole?: boolean;
}

export interface Tick {
  readonly value: number;
  readonly label: string;
}

export interface Series {
  readonly name: string;
  /** Picks the colour and the symbol. A contender keeps its own in every plot, whatever the filter. */
  readonly style: number;
  /** Picks the colour from a range instead, from 0 to 1. */
  readonly shade?: number;
  /** Left out of the legend. Series of one name share one entry there, and one colour. */
  readonly unlisted?: boolean;
  readonly joined: boolean;
  /** A thin line with no symbols on it. A point whose y is NaN breaks it. */
  readonly curve?: boolean;
  readonly band?: readonly (readonly [x: number, low: number, high: number])[];
  readonly points: readonly Point[];
  /** Error bars and boxes. */
  readonly strokes?: readonly Stroke[];
}

export interface Point {
  readonly x: number;
  readonly y: number;
  readonly runs: Runs;
  /** Some of its runs failed or are unfinished, and are not in its value. */
  readonly partial?: boolean;
  /** A heat map's value; NaN where no run was solved. */
  readonly colour?: number;
}

export type Stroke = readonly (readonly [x: number, y: number])[];
