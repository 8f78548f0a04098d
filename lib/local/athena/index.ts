import { standIn, type StandIn } from '../aws-protocol';

export const LOCAL_WORK_GROUP = 'optout';
export const LOCAL_AUDIT_DATABASE = 'optout';

export function athena(auditFolder: string): { call: StandIn; stop: () => Promise<void> } {
  void auditFolder;
  return { call: standIn({}), stop: () => Promise.resolve() };
}
