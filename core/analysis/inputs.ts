// How inputs are shown. Statistics count *cases*: an input with its repetitions, such as its seeds, folded.
import { shortestEndings } from '../text/endings';
import type { Column } from './columns';
import { parseCaseKey } from './fields';
import { split } from './order';
import type { Results } from './results';

const known = new WeakMap<Results, { endings: Map<string, string>; haveOneSource: boolean }>();

/** Such as `valley.txt size=500`: what a generated name such as `map_glob_2_size_0` hides. It may be empty. */
export function inputValues(results: Results, run: number, parameters = results.parameters): string {
  return [...fileNames(results, run), ...valuesOf(parameters, run)].join(' ');
}

/** What tells the run's case from the others. */
export function caseName(results: Results, run: number): string {
  const { declared, files } = parseCaseKey(results.cases.value(run));
  const values = valuesOf(results.settings, run);
  if (values.length > 0 && sourcesOf(results).haveOneSource) return values.join(' ');
  return [...(files.length > 0 ? fileNames(results, run) : [declared]), ...values].join(' ');
}

/** Such as `lr=0.1`. */
export function valuesOf(parameters: readonly Column[], run: number): string[] {
  return parameters.flatMap((parameter) => {
    const value = parameter.value(run);
    return value === null ? [] : `${parameter.title}=${value}`;
  });
}

/** Whether the parameters' values tell all inputs apart, so that the inputs' names add nothing. */
export function areInputsTheirParameters(results: Results): boolean {
  const { parameters, runs } = results;
  const inputs = split(runs, results.column('input'));
  const distinct = new Set(inputs.map(([run]) => parameters.map(({ texts }) => texts?.codes[run]).join()));
  return parameters.length > 0 && distinct.size === inputs.length;
}

/** The run's files, each by the shortest ending of its path that tells it apart. */
function fileNames(results: Results, run: number): string[] {
  const { files } = parseCaseKey(results.cases.value(run));
  return files.map((file) => sourcesOf(results).endings.get(file) ?? file);
}

function sourcesOf(results: Results) {
  let sources = known.get(results);
  if (sources) return sources;
  const cases = (results.cases.texts?.values.slice(1) ?? []).map(parseCaseKey);
  const swept = cases.filter(({ values }) => values !== '');
  sources = {
    endings: shortestEndings(cases.flatMap(({ files }) => files)),
    haveOneSource: new Set(swept.map(({ source }) => source)).size === 1,
  };
  known.set(results, sources);
  return sources;
}
