import { type Logger, pino } from "pino";

export function createLog(level: string): Logger {
  // Only these fields of an error: ioredis hangs a command's arguments on its errors, secrets among them.
  const err = ({ name, message, stack }: Error): object => ({ name, message, stack });
  return pino({ level, serializers: { err } });
}
