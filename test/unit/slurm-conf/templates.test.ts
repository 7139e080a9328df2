import { describe, expect, it } from 'vitest';
import { Folder } from './folder';
import { checkMarked, gpuCluster, slurmConf } from './marked';

describe('a template', () => {
  it.each([
    [
      'values',
      'SlurmdTimeout={{ wait | default(300) }}\nSlurmdPort=<%= @port %>\nTreeWidth=@WIDTH@\nKillWait=${KILL}\nWaitTime=$WAIT',
    ],
    ['parts of lists', "SchedulerParameters=bf_window={{ days * 1440 }},{{ more | join(',') }}"],
    [
      'whole lines',
      '{{ ansible_managed | comment }}\n{% for k, v in conf.items() %}\n{{ k }}={{ v }}\n{% endfor %}',
    ],
    [
      'both branches',
      '{% if a %}\nKillWait=1\nNodeName=n1\n{% else %}\nKillWait=2\nNodeName=n1\n{% endif %}',
    ],
    [
      'branches of ERB',
      '<% if @a -%>\nKillWait=1\n<% elsif @b -%>\nKillWait=2\n<% end -%>\n<%# KillWait=x %>',
    ],
    ['branches of Go', '{{- if .Values.a }}\nKillWait=1\n{{- else }}\nKillWait=2\n{{- end }}'],
    ['branches in a line', 'NodeName=m1 {% if a %}CPUs=1{% else %}CPUs=2{% endif %} Weight=1'],
    [
      'branches in a continued line',
      'NodeName=m1 \\\n{% if a %}\n  CPUs=1 \\\n{% else %}\n  CPUs=2 \\\n{% endif %}\n  Weight=1',
    ],
    ['lines that the engine joins', "NodeName=m1 {{ '' -}}\n  CPUs=2"],
    ['a comment of several lines', '{# not\n   Slurm #}'],
    ['what one setting needs of another', 'PreemptType={{ how }}\nPreemptMode=CANCEL'],
    ['the plugin that shards need', 'SelectType={{ select }}\nGresTypes=gpu,shard'],
    ["a node's shape", 'NodeName=DEFAULT Sockets={{ n }}\nNodeName=m1 CPUs=6 CoresPerSocket=4'],
    ['nodes that a partition lists', 'NodeName={{ names }}\nPartitionName=p Nodes=m[1-2]'],
    ['an included path', 'Include {{ etc }}/nodes.conf'],
  ])('raises no alarm over %s', (_, lines) => {
    for (const name of ['slurm.conf', 'slurm.conf.j2']) checkMarked(name, slurmConf(lines));
  });

  it.each([
    ['«KillWiat»={{ seconds }}', 'error slurm/unknown-key'],
    ['{% if a %}\nKillWait=«soon»\n{% endif %}', 'error slurm/invalid-value'],
    [
      '{% if new %}\n«MetricsType»=metrics/openmetrics\n{% endif %}',
      'info slurm/wrong-release may leave it out',
    ],
    ['«FastSchedule»={{ fast }}', 'warning slurm/defunct-key'],
    ['NodeName={{ names }} RealMemory=«4G»', 'error slurm/invalid-value'],
    ['SchedulerParameters=«bf_contnue»,bf_window={{ minutes }}', 'warning slurm/doubtful-value'],
    ['KillWait={{ seconds }}\nPartitionName=p Nodes=«m1»', 'error slurm/undefined-node'],
    ['# {{ ansible_managed }}\n«PreemptMode=SUSPEND»', 'error slurm/conflict'],
    ['{% if a %}\n{% endif %}\nKillWait=1\n«KillWait»=2', 'warning slurm/duplicate-key'],
  ])('still has its literal fault in %j', (lines, problem) =>
    checkMarked('slurm.conf.j2', slurmConf(lines), { problems: [problem] }),
  );

  it('of gres.conf is not counted against slurm.conf', () => {
    const beside = gpuCluster('gpu:4');
    checkMarked('gres.conf', 'Name=gpu File=/dev/nvidia[0-{{ last }}] Count=4\n', { beside });
    checkMarked(
      'gres.conf',
      '{% if a %}\nName=gpu File=/dev/g0\n{% else %}\nName=gpu File=/dev/g0\n{% endif %}',
      { beside },
    );
    checkMarked('gres.conf', 'Name=gpu File=/dev/g[0-3]\n', { beside: gpuCluster('gpu:{{ count }}') });
    checkMarked('gres.conf', 'NodeName=@NODES@ Name=gpu File=/dev/g0 Count=«2»\n', {
      beside,
      problems: ['error gres/count'],
    });
  });

  it('goes with the files of its own suffix', () => {
    const main = gpuCluster('gpu:4')['slurm.conf']!;
    const lines = 'Name=gpu File=/dev/g0\n';
    expect(new Folder({ 'slurm.conf': main, 'gres.conf.old': lines }).check('gres.conf.old')).toEqual([]);
    expect(
      new Folder({ 'slurm.conf.old': main, 'gres.conf.old': lines }).check('gres.conf.old'),
    ).toMatchObject([{ code: 'gres/too-few' }]);
  });
});

describe("a node's own gres.conf", () => {
  const nodes = 'NodeName=a[1-2] Gres=gpu:1\nNodeName=b1 Gres=gpu:2';
  const beside = { 'slurm.conf': slurmConf('GresTypes=gpu', nodes) };

  it('is only doubted for the nodes that it does not fit, and a comment settles it', () => {
    const fixed = '# trellis: node a[1-2]\nName=gpu File=/dev/g0\n';
    const problems = ['warning gres/too-few only if this file is also installed on b1'];
    checkMarked('gres.conf', 'Name=gpu File=«/dev/g0»\n', { beside, problems, fixed });
    checkMarked('gres.conf', fixed, { beside });
    expect(new Folder({ ...beside, 'gres.conf': fixed }).check('slurm.conf')).toEqual([]);
  });

  it.each(['gres.conf', 'gres.conf.b1'])('is held against the node that %s names', (name) => {
    const problems = ['error gres/too-few b1 will be drained'];
    checkMarked(name, '# trellis: node b1\nName=gpu File=«/dev/g0»\n', { beside, problems });
    checkMarked(name, '# trellis: node «c1»\nName=gpu File=/dev/g0\n', {
      beside,
      problems: ['warning gres/unknown-node'],
    });
  });
});

describe('an unknown key', () => {
  it("does not hide its line's other faults, nor cause any", () => {
    const problems = ['error slurm/unknown-key', 'error gres/count'];
    checkMarked('gres.conf', 'Name=gpu «Colour»=red File=/dev/g0 Count=«2»', { problems });
    checkMarked('gres.conf', 'Name=gpu «Fiel»=/dev/g0 Count=«2»', { problems });
    checkMarked('gres.conf', 'Name=gpu «Tyep»=a File=/dev/g0', {
      beside: gpuCluster('gpu:a:1'),
      problems: problems.slice(0, 1),
    });
    checkMarked('slurm.conf', slurmConf('«NodName»=m1 CPUs=«many»'), {
      problems: ['error slurm/unknown-key', 'error slurm/invalid-value'],
    });
  });

  it.each([
    'JobAcctGatherParams=NoOverMemoryKill',
    'SchedulerParameters=disable_user_top',
    'SchedulerParameters=hold_on_prolog_fail',
    'PriorityFlags=FAIR_TREE',
    'PartitionName=p MinTime=1',
  ])('is never mended to its opposite: %s', (line) =>
    expect(JSON.stringify(new Folder({ 'slurm.conf': slurmConf(line) }).check('slurm.conf'))).not.toContain(
      'Did you mean',
    ),
  );

  it.each([
    ['«CacheGroups»=0', 'error slurm/wrong-release removed in Slurm 21.08'],
    ['«FastSchedule»=1', 'warning slurm/defunct-key removed in Slurm 20.02'],
    ['«PowerParameters»=x', 'warning slurm/defunct-key removed in Slurm 24.05'],
  ])('that was removed is called so: %s', (line, problem) =>
    checkMarked('slurm.conf', slurmConf(line), { release: '24.11', problems: [problem] }),
  );
});
