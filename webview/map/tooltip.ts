import type { Spot } from '../../core/slurm/map/atlas';
import { fill, h } from '../shared/dom';
import { describeNode } from './node-details';
import { factList } from './parts';
import type { Scene } from './scene';

const MAX_LISTED = 8;
const OFFSET = 14;

/** The details of the node under the pointer. */
export class Tooltip {
  readonly element = h('div', { class: 'tooltip', attributes: { role: 'tooltip', hidden: '' } });
  private spot: Spot | undefined;

  show(scene: Scene | undefined, spot: Spot | undefined, { clientX, clientY }: MouseEvent): void {
    if (!scene || !spot) {
      this.hide();
      return;
    }
    if (spot !== this.spot) {
      fill(this.element, h('strong', {}, spot.node.name), factList(describeNode(scene, spot, MAX_LISTED)));
    }
    this.spot = spot;
    this.element.hidden = false;
    const { offsetWidth, offsetHeight } = this.element;
    const beside = (at: number, size: number, room: number) =>
      at + OFFSET + size <= room ? at + OFFSET : Math.max(0, at - OFFSET - size);
    this.element.style.translate = `${beside(clientX, offsetWidth, innerWidth)}px ${beside(clientY, offsetHeight, innerHeight)}px`;
  }

  hide(): void {
    this.spot = undefined;
    this.element.hidden = true;
  }
}
