import type { Contribution } from '../contribution';
import { settings } from './settings';

export default { settings } satisfies Contribution;
