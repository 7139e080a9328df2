import { gourdLanguage } from './gourd/language';
import type { Language } from './language';

/** Every language that the server and `trellis check` know. */
export const LANGUAGES: readonly Language[] = [gourdLanguage];
