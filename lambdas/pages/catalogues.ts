import type { Language, LinkStrings, PreferenceStrings } from '../core/page-strings';
import * as en from './languages/en';

export const LINK_CATALOGUE: Record<Language, LinkStrings> = { en: en.link };

export const PREFERENCE_CATALOGUE: Record<Language, PreferenceStrings> = { en: en.preferences };
