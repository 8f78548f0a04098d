import { auditCommand } from './audit';
import { doctorCommand } from './doctor';
import { historyCommand } from './history';
import { reportCommand } from './report';

export const auditCommands = [historyCommand, auditCommand, reportCommand, doctorCommand];
