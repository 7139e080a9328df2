// The folders under examples/, embedded so that the extension and the command line can write them anywhere.
import comparisonConfig from '../../examples/comparison/gourd.toml?raw';
import measure from '../../examples/comparison/measure.py?raw';
import sort from '../../examples/comparison/sort.py?raw';
import count from '../../examples/gpu/count.py?raw';
import gpuConfig from '../../examples/gpu/gourd.toml?raw';
import gpus from '../../examples/gpu/gpus.py?raw';
import descend from '../../examples/grid-search/descend.py?raw';
import gridConfig from '../../examples/grid-search/gourd.toml?raw';
import lastLine from '../../examples/grid-search/last_line.py?raw';
import pipelineConfig from '../../examples/pipeline/gourd.toml?raw';
import judge from '../../examples/pipeline/judge.py?raw';
import lake from '../../examples/pipeline/maps/lake.txt?raw';
import plain from '../../examples/pipeline/maps/plain.txt?raw';
import valley from '../../examples/pipeline/maps/valley.txt?raw';
import tour from '../../examples/pipeline/tour.py?raw';
import verdict from '../../examples/pipeline/verdict.py?raw';
import trainingConfig from '../../examples/training/gourd.toml?raw';
import model from '../../examples/training/model.py?raw';
import train from '../../examples/training/train.py?raw';
import { UserError } from '../errors';
import { closest } from '../text/suggest';
import type { TemplateFiles } from './write';

export interface Example {
  readonly name: string;
  readonly title: string;
  readonly description: string;
  readonly files: TemplateFiles;
}

export const EXAMPLES: readonly Example[] = [
  {
    name: 'training',
    title: 'Model training',
    description: 'A small neural network over learning rates and seeds, with loss curves and a checkpoint.',
    files: { 'gourd.toml': trainingConfig, 'train.py': train, 'model.py': model },
  },
  {
    name: 'comparison',
    title: 'Algorithm comparison',
    description: 'Three sorts on lists of several sizes, with repeats and a custom metric.',
    files: { 'gourd.toml': comparisonConfig, 'sort.py': sort, 'measure.py': measure },
  },
  {
    name: 'grid-search',
    title: 'Grid search',
    description: 'Gradient descent over every learning rate and momentum.',
    files: { 'gourd.toml': gridConfig, 'descend.py': descend, 'last_line.py': lastLine },
  },
  {
    name: 'pipeline',
    title: 'Pipeline with labels',
    description: 'Two route planners, and a second program that judges each answer.',
    files: {
      'gourd.toml': pipelineConfig,
      'tour.py': tour,
      'judge.py': judge,
      'verdict.py': verdict,
      'maps/lake.txt': lake,
      'maps/plain.txt': plain,
      'maps/valley.txt': valley,
    },
  },
  {
    name: 'gpu',
    title: 'GPU job',
    description: 'Asks Slurm for one GPU and for two, and reports which it got.',
    files: { 'gourd.toml': gpuConfig, 'gpus.py': gpus, 'count.py': count },
  },
];

/** The first example of Gourd's tutorial. Its other one, grid-search, has the same name here. */
const GOURDS_COMPARISON = 'fibonacci-comparison';

export function exampleNamed(name: string): Example {
  const example = EXAMPLES.find((known) => known.name === (name === GOURDS_COMPARISON ? 'comparison' : name));
  if (example) return example;
  const names = EXAMPLES.map((known) => known.name);
  const guess = closest(name, names);
  throw new UserError(
    `There is no example called "${name}".`,
    `${guess ? `Did you mean ${guess}? ` : ''}The examples are ${names.join(', ')}.`,
  );
}
