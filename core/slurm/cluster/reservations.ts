import { parseMoment } from '../time';
import type { Reservation } from './model';
import { parseRecords } from './scontrol';
import { commaList, leadingCount, optional } from './values';

/** How long before maintenance the views warn of it. */
const MAINTENANCE_WARNING_DAYS = 14;

/** Reads `scontrol show reservation`. */
export function parseReservations(output: string): Reservation[] {
  return parseRecords(output, 'ReservationName').map((fields) => ({
    name: fields.get('ReservationName') ?? '',
    state: fields.get('State') ?? '',
    startTime: parseMoment(fields.get('StartTime')),
    endTime: parseMoment(fields.get('EndTime')),
    nodes: optional(fields.get('Nodes')) ?? '',
    nodeCount: leadingCount(fields.get('NodeCnt')),
    partition: optional(fields.get('PartitionName')),
    flags: commaList(fields.get('Flags')),
    users: commaList(fields.get('Users')),
    accounts: commaList(fields.get('Accounts')),
  }));
}

/** Maintenance that is under way or near, soonest first. */
export function nearMaintenance(reservations: readonly Reservation[], now: number): Reservation[] {
  const horizon = now + MAINTENANCE_WARNING_DAYS * 86_400_000;
  return reservations
    .filter(({ flags }) => flags.includes('MAINT'))
    .filter(({ startTime, endTime }) => (startTime ?? 0) < horizon && (endTime ?? Infinity) > now)
    .sort((a, b) => (a.startTime ?? 0) - (b.startTime ?? 0));
}
