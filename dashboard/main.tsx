import "katex/dist/katex.min.css";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/pages.css";
import "./styles/answer.css";
import "./styles/gallery.css";
import { type JSX, render } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { KEY_REFUSED, serviceUrl } from "./api.js";
import { Gallery } from "./gallery/gallery.js";
import { Home } from "./home.js";
import { useEvent } from "./hooks.js";
import { JobPage } from "./job/page.js";
import { Compare } from "./jobs/compare.js";
import { JobList } from "./jobs/list.js";
import { KeyDialog, type KeyPrompt } from "./ui/key-dialog.js";
import { Empty } from "./ui/states.js";

function Page({ path, query }: { path: string; query: URLSearchParams }): JSX.Element {
  const id = path.match(/^\/jobs\/([\w-]+)$/)?.[1];
  if (id) return <JobPage id={id} />;
  if (path === "/") return <Home example={query.get("example")} />;
  if (path === "/gallery") return <Gallery />;
  if (path === "/jobs") return <JobList query={query} />;
  if (path === "/compare") return <Compare ids={query.getAll("job")} />;
  return (
    <Empty title="There is no such page">
      <a href="#/">Solve a problem</a>
    </Empty>
  );
}

function App(): JSX.Element {
  const [hash, setHash] = useState(location.hash);
  const [prompt, setPrompt] = useState<KeyPrompt>();
  // Another key sees other jobs, so each key gets a fresh page.
  const [keysTried, setKeysTried] = useState(0);
  const main = useRef<HTMLElement>(null);
  useEvent("hashchange", () => setHash(location.hash));
  useEvent(KEY_REFUSED, () => setPrompt("refused"));

  const [path, query] = (hash.slice(1) || "/").split("?");
  useEffect(() => {
    scrollTo(0, 0);
    main.current?.focus({ preventScroll: true });
  }, [path]);

  return (
    <>
      <header class="bar">
        <a class="brand" href="#/">
          <img src="icon.svg" alt="" width="24" height="24" />
          <span>vsbdf2</span>
        </a>
        <nav>
          <a href="#/" aria-current={path === "/" ? "page" : undefined}>
            Solve
          </a>
          <a href="#/gallery" aria-current={path === "/gallery" ? "page" : undefined}>
            Gallery
          </a>
          <a href="#/jobs" aria-current={path === "/jobs" ? "page" : undefined}>
            Jobs
          </a>
          <a href={serviceUrl("docs")}>API</a>
        </nav>
        <button type="button" class="quiet" onClick={() => setPrompt("asked")}>
          API key
        </button>
      </header>
      <main ref={main} tabIndex={-1}>
        <Page key={`${keysTried}${path}`} path={path} query={new URLSearchParams(query)} />
      </main>
      {prompt && (
        <KeyDialog
          prompt={prompt}
          onClose={() => setPrompt(undefined)}
          onChange={() => setKeysTried(keysTried + 1)}
        />
      )}
    </>
  );
}

render(<App />, document.getElementById("app") as HTMLElement);
