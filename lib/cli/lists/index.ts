import { exportCommand } from './export';
import { importCommand } from './import';
import { importLinksCommand } from './import-links';

export const listCommands = [importCommand, importLinksCommand, exportCommand];
