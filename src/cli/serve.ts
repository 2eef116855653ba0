import { createLog } from "./log.js";
import { startService } from "./service.js";
import { type Role, readSettings } from "./settings.js";

/** A terminal's Ctrl-C arrives twice under npm, which passes it on. */
const ECHO_MS = 500;

function welcome(url: string, needsKey: boolean): string {
  const curl = needsKey ? 'curl -s -H "Authorization: Bearer $KEY"' : "curl -s";
  return `
  vsbdf2 is ready. Dashboard: ${url}   API reference: ${url}/docs

  ${curl} ${url}/v1/presets/heat | ${curl} ${url}/v1/jobs -H 'Prefer: wait=10' --data-binary @-

`;
}

/** Runs until a signal, then stops in good order. A second signal stops it at once. */
export async function serve(role: Role): Promise<never> {
  const settings = readSettings(process.env, role);
  const log = createLog(settings.logLevel);
  const signalled = new Promise<void>((resolve) => {
    let first: number | undefined;
    const onSignal = (): void => {
      first ??= Date.now();
      if (Date.now() - first > ECHO_MS) process.exit(1);
      resolve();
    };
    process.on("SIGINT", onSignal).on("SIGTERM", onSignal);
  });
  const service = await startService(role, settings, log);
  // Standard output is the log's, and holds only JSON.
  if (service.url)
    process.stderr.write(welcome(service.url + settings.basePath, settings.apiKeys.length > 0));
  await signalled;
  log.info("Stopping");
  await service.stop();
  log.info("Stopped");
  process.exit(0);
}
