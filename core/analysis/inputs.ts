import { split } from './order';
import type { Results } from './results';

/** Such as `valley.txt size=500`: what a generated name such as `map_glob_2_size_0` hides. It may be empty. */
export function inputValues(results: Results, run: number): string {
  const values = results.parameters.flatMap((parameter) => {
    const value = parameter.value(run);
    return value === null ? [] : `${parameter.title}=${value}`;
  });
  return [fileName(results, run), ...values].filter(Boolean).join(' ');
}

/** The name of the run's input file without its folder, which may be of another system than this one. */
export function fileName(results: Results, run: number): string {
  const path = String(results.column('file').value(run) ?? '');
  return path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
}

/** Whether the parameters' values tell all inputs apart, so that the inputs' names add nothing. */
export function areInputsTheirParameters(results: Results): boolean {
  const { parameters, runs } = results;
  const inputs = split(runs, results.column('input'));
  const distinct = new Set(inputs.map(([run]) => parameters.map(({ texts }) => texts?.codes[run]).join()));
  return parameters.length > 0 && distinct.size === inputs.length;
}
