import '../shared/base.css';
import { App } from './app';
import './page.css';
import './states.css';
import './tabs.css';

new App(document.body);
