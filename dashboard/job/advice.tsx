import type { JSX } from "preact";
import type { Advice } from "../../src/study/result.js";
import { type Job, submit } from "../api.js";
import { mergePatch } from "../editor/draft.js";
import { Action } from "../ui/buttons.js";

/** Without its webhook: the copy would call the same receiver, and lacks the secret that the job no longer shows. */
export function runAgain({ spec }: Job, patch: Advice["patch"]): Promise<void> {
  return submit(JSON.stringify(mergePatch(spec, { ...patch, webhook: null })));
}

export function AdviceButtons({ job, advice }: { job: Job; advice: Advice[] }): JSX.Element {
  return (
    <>
      {advice.map(({ description, patch }) => (
        <fieldset key={JSON.stringify(patch)} class="advice" aria-label={description}>
          <p>{description}</p>
          <Action action={() => runAgain(job, patch)} primary>
            Apply and run again
          </Action>
        </fieldset>
      ))}
    </>
  );
}
