import * as vscode from 'vscode';
import { describeCounts } from '../../core/experiment/status/describe';
import { RUN_STATES, type StateCounts } from '../../core/experiment/model';
import { VIEW_ID } from './names';
import { isBusy, type Tracked } from './tracking/tracked';
import type { Tracker } from './tracking/tracker';
import { summarise } from './tree/look';

/** Shows in the status bar how the experiments that are going stand, and watches them while the window is in use. */
export function showProgress(tracker: Tracker): vscode.Disposable {
  const item = vscode.window.createStatusBarItem('trellis.progress', vscode.StatusBarAlignment.Left);
  item.name = 'Trellis: Experiments';
  item.command = `${VIEW_ID}.focus`;
  const watches = new Map<Tracked, vscode.Disposable>();

  const watch = (wanted: readonly Tracked[]) => {
    for (const [tracked, watching] of watches) {
      if (wanted.includes(tracked)) continue;
      watching.dispose();
      watches.delete(tracked);
    }
    for (const tracked of wanted) if (!watches.has(tracked)) watches.set(tracked, tracked.watch());
  };

  const update = () => {
    const busy = [...tracker.all.values()].filter(({ latest }) => isBusy(latest));
    watch(vscode.window.state.focused ? busy : []);
    const [first] = busy;
    if (!first) {
      item.hide();
      return;
    }
    const sum = RUN_STATES.map((state) => [
      state,
      busy.reduce((all, { latest }) => all + latest.counts[state], 0),
    ]);
    const summary = summarise({ counts: Object.fromEntries(sum) as StateCounts, failedByLabel: 0 });
    const what = busy.length > 1 ? `${busy.length} experiments` : `#${first.info.number} ${first.name}`;
    const icon = busy.every(({ latest }) => latest.stale !== null) ? 'history' : 'beaker';
    item.text = `$(${icon}) ${what.replaceAll('$(', '\\$(')}: ${summary}`;
    item.tooltip = busy
      .map(
        ({ title, latest }) =>
          `${title}: ${describeCounts(latest.counts)}${latest.stale ? ', as last seen' : ''}`,
      )
      .join('\n');
    item.show();
  };

  return vscode.Disposable.from(
    item,
    tracker.onDidChange(update),
    tracker.onDidChangeList(update),
    vscode.window.onDidChangeWindowState(update),
    { dispose: () => watch([]) },
  );
}
