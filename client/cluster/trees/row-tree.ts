import * as vscode from 'vscode';
import { messageOf } from '../../../core/errors';
import { registerCommand } from '../../commands';
import { oneLine, PAGE_ROWS, WARNING, type Row, type Rows } from './row';

const TICK_MS = 2000;
/** Redrawing a row closes its tooltip, so times stand still for this long after one opens. */
const READING_MS = 15_000;

/** A row at its place in the tree. */
interface Item {
  readonly id: string;
  readonly row: Row;
  /** The list that a click on it makes longer. */
  readonly extends?: string;
}

/** A tree view of {@link Row}s that pages long lists and keeps times current between polls. */
export class RowTree implements vscode.TreeDataProvider<Item> {
  readonly view: vscode.TreeView<Item>;
  private readonly changed = new vscode.EventEmitter<Item[] | undefined>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly lengths = new Map<string, number>();
  /** The rows whose text changes with the time, with the text last shown. */
  private readonly ticking = new Map<string, { item: Item; text: string }>();
  private quietUntil = 0;
  private timer: ReturnType<typeof setInterval> | undefined;

  constructor(
    context: vscode.ExtensionContext,
    private readonly id: string,
    private readonly roots: () => Rows,
  ) {
    this.view = vscode.window.createTreeView(id, { treeDataProvider: this, canSelectMany: true });
    context.subscriptions.push(
      this.view,
      this.changed,
      this.view.onDidChangeVisibility(() => this.keepTime()),
      this.view.onDidExpandElement(({ element }) => element.row.onToggle?.(true)),
      this.view.onDidCollapseElement(({ element }) => element.row.onToggle?.(false)),
      new vscode.Disposable(() => clearInterval(this.timer)),
    );
    registerCommand(context, `${id}.showMore`, (list) => {
      this.lengths.set(String(list), (this.lengths.get(String(list)) ?? PAGE_ROWS) + PAGE_ROWS);
      this.redraw();
    });
    this.keepTime();
  }

  redraw(): void {
    this.ticking.clear();
    this.changed.fire(undefined);
  }

  async getChildren(parent?: Item): Promise<Item[]> {
    const rows = parent ? await childrenOf(parent.row) : this.roots();
    const list = parent?.id ?? '';
    const place = (row: Row): Item => ({ id: `${list}/${row.key}`, row });
    const shown = rows.slice(0, this.lengths.get(list) ?? PAGE_ROWS).map(place);
    const hidden = rows.length - shown.length;
    const description = `${hidden.toLocaleString('en')} not shown`;
    const more = {
      ...place({ key: '…', label: 'Show more', description, icon: ['ellipsis'] }),
      extends: list,
    };
    return [...shown, ...(hidden > 0 ? [more] : []), ...(rows.footer ?? []).map(place)];
  }

  getTreeItem(item: Item): vscode.TreeItem {
    const { label, description, icon, commands, click, children, expanded } = item.row;
    const { None, Collapsed, Expanded } = vscode.TreeItemCollapsibleState;
    const shown = new vscode.TreeItem(oneLine(label), children ? (expanded ? Expanded : Collapsed) : None);
    const text = typeof description === 'function' ? description(Date.now()) : (description ?? '');
    if (typeof description === 'function') this.ticking.set(item.id, { item, text });
    shown.id = item.id;
    shown.description = oneLine(text);
    shown.contextValue = commands?.join(' ');
    shown.accessibilityInformation = { label: oneLine(`${label}, ${text}`) };
    if (icon)
      shown.iconPath = new vscode.ThemeIcon(icon[0], icon[1] ? new vscode.ThemeColor(icon[1]) : undefined);
    if (click) shown.command = { title: label, command: `trellis.${click}`, arguments: [item] };
    if (item.extends !== undefined) {
      shown.command = { title: label, command: `${this.id}.showMore`, arguments: [item.extends] };
    }
    return shown;
  }

  async resolveTreeItem(shown: vscode.TreeItem, { row }: Item): Promise<vscode.TreeItem> {
    if (row.tooltip) this.quietUntil = Date.now() + READING_MS;
    shown.tooltip =
      [await row.lastLine?.(), row.tooltip?.(Date.now())].filter(Boolean).join('\n') || undefined;
    return shown;
  }

  private keepTime(): void {
    clearInterval(this.timer);
    if (this.view.visible) this.timer = setInterval(() => this.tick(), TICK_MS);
  }

  private tick(): void {
    const now = Date.now();
    if (now < this.quietUntil) return;
    const changed = [...this.ticking.values()]
      .filter(
        ({ item: { row }, text }) => typeof row.description === 'function' && row.description(now) !== text,
      )
      .map(({ item }) => item);
    if (changed.length > 0) this.changed.fire(changed);
  }
}

/** Children that had to be asked for may fail to come; the cause then takes their place. */
async function childrenOf(row: Row): Promise<Rows> {
  try {
    return (await row.children?.()) ?? [];
  } catch (error) {
    const label = messageOf(error);
    const row: Row = { key: 'error', label, icon: ['warning', WARNING], tooltip: () => label };
    return [row];
  }
}
