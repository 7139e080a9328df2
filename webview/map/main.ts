import type { FromMap, ToMap } from '../../core/pages/map';
import { Atlas } from '../../core/slurm/map/atlas';
import { unpackMapData } from '../../core/slurm/map/data';
import { button, spinner } from '../shared/controls';
import { fill, h } from '../shared/dom';
import { connect } from '../shared/editor';
import { MapPage } from './map-page';
import '../shared/base.css';
import './map.css';
import './cards.css';

const send = connect<ToMap, FromMap>(receive);
const page = new MapPage(send);
/** Stands in for the page until there is a cluster to draw. */
const placeholder = h('div', { class: 'empty placeholder' });

document.body.append(placeholder, page.element);
page.element.hidden = true;
explain(null);

function receive(message: ToMap): void {
  switch (message.type) {
    case 'cluster':
      page.element.hidden = !message.data;
      placeholder.hidden = Boolean(message.data);
      if (message.data) page.setAtlas(new Atlas(unpackMapData(message.data)));
      break;
    case 'status':
      explain(message.failure);
      page.setFailure(message.failure);
      break;
    case 'holders':
      page.setHolders(message.node, message.holders);
      break;
  }
}

function explain(failure: string | null): void {
  if (failure === null) {
    fill(placeholder, spinner('Reading the cluster'), h('p', {}, 'Reading the cluster…'));
    return;
  }
  const retry = button('Try Again', () => send({ type: 'refresh' }), { primary: true });
  const add = button('Add Cluster', () => send({ type: 'addCluster' }));
  fill(placeholder, h('p', {}, failure), h('div', { class: 'toolbar' }, retry, add));
}
