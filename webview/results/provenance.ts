import { formatCount } from '../../core/analysis/numbers';
import { groupRuns } from '../../core/analysis/order';
import type { Results } from '../../core/analysis/results';
import type { ExperimentInfo } from '../../core/experiment/model';
import { button } from '../shared/controls';
import { h } from '../shared/dom';
import { fillKeyed, fingerprint, type Keyed } from './keyed';
import type { Actions, View } from './view';
import { link, plainTable } from './widgets';

const MIXED_PROCESSORS = 'The runs used different processors, so their times are not strictly comparable.';

export function provenanceView(actions: Actions): View {
  const element = h('div', { class: 'document' });
  return {
    element,
    draw({ results }) {
      const { info } = results;
      fillKeyed(element, [
        [['experiment', info.revision], () => experimentSection(info)],
        [['programs', info.revision], () => programSection(info)],
        machineSection(results, actions),
        [['config', info.revision], () => configSection(info, actions)],
      ]);
    },
  };
}

function experimentSection(info: ExperimentInfo): HTMLElement {
  const { git, slurmRelease, trellisVersion } = info.provenance;
  const facts = [
    ['Started', new Date(info.createdAt).toLocaleString()],
    [
      'Revision',
      `${info.revision}${info.revision > 1 ? '. What follows is of this one; each run names its own' : ''}`,
    ],
    ['Config', info.configFile],
    [
      'Git commit',
      git ? `${git.commit}${git.dirty ? ', with uncommitted changes' : ''}` : 'None: not in a repository',
    ],
    ['Host', info.host ?? 'This machine'],
    ['Slurm release', slurmRelease ?? (info.mode === 'local' ? 'None: run without Slurm' : 'Unknown')],
    info.isGourds ? ['Made by', 'Gourd'] : ['Trellis version', trellisVersion],
  ];
  const list = h('dl', {}, ...facts.flatMap(([term, text]) => [h('dt', {}, term), h('dd', {}, text)]));
  return h('section', {}, h('h2', {}, 'Experiment'), list);
}

function programSection({ programs }: ExperimentInfo): HTMLElement {
  const rows = programs.map((program) => [
    program.name,
    h('code', { class: 'wraps' }, [program.binary, ...program.arguments].join(' ')),
    h('code', { class: 'wraps' }, program.sha256 ?? (program.command ? '–' : 'Not recorded')),
  ]);
  return h(
    'section',
    {},
    h('h2', {}, 'Programs'),
    plainTable(['Program', 'Command', 'SHA-256 of the binary'], rows),
  );
}

function machineSection(results: Results, actions: Actions): Keyed {
  const [host, processor] = [results.column('host'), results.column('processor')];
  const placed = results.runs.filter((run) => host.value(run) !== null);
  const build = () => {
    const machines = groupRuns(placed, [host, processor]);
    const rows = machines.map((runs) => {
      const [name = '', model] = [host, processor].map((column) => String(column.value(runs[0]) ?? ''));
      return [
        name,
        model,
        link(formatCount(runs.length), () => actions.showRuns(runs, `On ${name}`), 'Show these runs'),
      ];
    });
    return h(
      'section',
      {},
      h('h2', {}, 'Machines'),
      new Set(machines.map(([run]) => processor.value(run))).size > 1 &&
        h('p', { class: 'notice' }, MIXED_PROCESSORS),
      rows.length > 0
        ? plainTable(['Host', 'Processor', 'Runs'], rows, [false, false, true])
        : h('p', { class: 'muted' }, 'No run has finished yet.'),
    );
  };
  return [['machines', fingerprint(placed)], build];
}

function configSection({ provenance }: ExperimentInfo, actions: Actions): HTMLElement {
  return h(
    'section',
    {},
    h(
      'div',
      { class: 'row' },
      h('h2', {}, 'The config as run'),
      h('span', { class: 'spacer' }),
      button('Diff With Current File', () => actions.send({ type: 'diffConfig' })),
    ),
    h('pre', {}, provenance.configText),
  );
}
