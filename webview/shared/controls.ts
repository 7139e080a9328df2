// The only module that knows the toolkit. Its upstream is sunset, so pages see plain elements and callbacks.
import {
  provideVSCodeDesignSystem,
  vsCodeButton,
  vsCodeCheckbox,
  vsCodeDropdown,
  vsCodeOption,
  vsCodePanels,
  vsCodePanelTab,
  vsCodePanelView,
  vsCodeProgressRing,
  vsCodeTextField,
  type Button,
  type Checkbox,
  type Dropdown,
  type Option,
  type Panels,
  type TextField,
} from '@vscode/webview-ui-toolkit';
import { h } from './dom';

declare global {
  interface HTMLElementTagNameMap {
    'vscode-button': Button;
    'vscode-checkbox': Checkbox;
    'vscode-dropdown': Dropdown;
    'vscode-option': Option;
    'vscode-panels': Panels;
    'vscode-panel-tab': HTMLElement;
    'vscode-panel-view': HTMLElement;
    'vscode-progress-ring': HTMLElement;
    'vscode-text-field': TextField;
  }
}

provideVSCodeDesignSystem().register(
  vsCodeButton(),
  vsCodeCheckbox(),
  vsCodeDropdown(),
  vsCodeOption(),
  vsCodePanels(),
  vsCodePanelTab(),
  vsCodePanelView(),
  vsCodeProgressRing(),
  vsCodeTextField(),
);

export interface Choice<Value extends string = string> {
  readonly value: Value;
  readonly label: string;
}

export interface ButtonOptions {
  readonly primary?: boolean;
  readonly disabled?: boolean;
  readonly title?: string;
}

export function button(label: string, onClick: () => void, options: ButtonOptions = {}): HTMLElement {
  const element = h('vscode-button', { title: options.title }, label);
  element.appearance = options.primary ? 'primary' : 'secondary';
  element.disabled = options.disabled ?? false;
  if (!options.disabled) element.addEventListener('click', onClick);
  return element;
}

export function checkbox(label: string, checked: boolean, onChange: (checked: boolean) => void): HTMLElement {
  const element = h('vscode-checkbox', {}, label);
  element.checked = checked;
  element.addEventListener('change', () => {
    // The toolkit also fires when it first reads the value that we gave it.
    if (element.checked !== checked) onChange((checked = element.checked));
  });
  return element;
}

/** A labelled list. To change its choices, build a new one. */
export function dropdown<Value extends string>(
  label: string,
  choices: readonly Choice<Value>[],
  value: Value,
  onChange: (value: Value) => void,
): HTMLElement {
  const options = choices.map((choice, index) => {
    // The toolkit would take an option whose value is empty for the chosen one.
    const attributes = { value: String(index), ...(choice.value === value && { selected: '' }) };
    return h('vscode-option', { attributes }, choice.label);
  });
  const element = h('vscode-dropdown', { attributes: { 'aria-label': label } }, ...options);
  element.addEventListener('change', () => {
    const chosen = choices[element.selectedIndex];
    if (chosen && chosen.value !== value) onChange((value = chosen.value));
  });
  return h('span', { class: 'field' }, h('span', { class: 'muted' }, label), element);
}

/** `label` is read out to screen readers, and shown while the field is empty unless there is a `placeholder`. */
export function textField(
  label: string,
  value: string,
  onInput: (value: string) => void,
  placeholder = label,
): HTMLElement & { value: string } {
  const element = h('vscode-text-field', { attributes: { placeholder } });
  element.value = value;
  element.addEventListener('input', () => onInput(element.value));
  return keepLabel(element, label);
}

/** A strip of tabs. The caller shows the chosen one's content below it. */
export function tabs<Value extends string>(
  label: string,
  choices: readonly Choice<Value>[],
  value: Value,
  onChange: (value: Value) => void,
): HTMLElement & { select(value: Value): void } {
  const idOf = (tab: Value) => `tab-${tab}`;
  const element = h(
    'vscode-panels',
    { class: 'tabs', attributes: { activeid: idOf(value) } },
    ...choices.map((choice) =>
      h('vscode-panel-tab', { attributes: { id: idOf(choice.value) } }, choice.label),
    ),
    ...choices.map(() => h('vscode-panel-view')),
  );
  element.addEventListener('change', () => {
    const chosen = choices.find((choice) => idOf(choice.value) === element.activeid);
    if (chosen && chosen.value !== value) onChange((value = chosen.value));
  });
  return Object.assign(keepLabel(element, label), {
    select: (tab: Value) => element.setAttribute('activeid', idOf((value = tab))),
  });
}

export function spinner(label: string): HTMLElement {
  return keepLabel(h('vscode-progress-ring'), label);
}

/** Some of the toolkit's elements give themselves a label such as "Text field" whenever they enter the page. */
function keepLabel<Element extends HTMLElement>(element: Element, label: string): Element {
  const restore = () => {
    if (element.getAttribute('aria-label') !== label) element.setAttribute('aria-label', label);
  };
  new MutationObserver(restore).observe(element, { attributeFilter: ['aria-label'] });
  restore();
  return element;
}
