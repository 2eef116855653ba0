import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { Missing, type Workspace } from "./workspace.js";

const PEER_MS = 600_000;

/** Runs a peer once, and gives the JSON that it prints. `seconds` is its compute time alone. */
export type Peer<Output = object> = (...args: (string | number)[]) => Promise<Output & { seconds: number }>;

async function run(workspace: Workspace, command: string, args: (string | number)[]): Promise<string> {
  // Where these two are set they pin OpenBLAS to an old kernel, which would weaken the peer.
  const unpinned = { OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };
  const env = {
    ...process.env,
    ...unpinned,
    OPENBLAS_NUM_THREADS: "1",
    OMP_NUM_THREADS: "1",
    MKL_NUM_THREADS: "1",
  };
  const options = { env, cwd: workspace.folder, timeout: PEER_MS };
  return (await promisify(execFile)(command, args.map(String), options)).stdout;
}

function succeeds(workspace: Workspace, command: string, args: string[]): Promise<boolean> {
  return run(workspace, command, args).then(
    () => true,
    () => false,
  );
}

export async function scipyPeer<Output>(workspace: Workspace, script: string): Promise<Peer<Output>> {
  const path = resolve("bench/peers", script);
  for (const python of ["python3", "/usr/bin/python3"]) {
    if (await succeeds(workspace, python, ["-c", "import numpy, scipy"])) {
      return async (...args) => JSON.parse(await run(workspace, python, ["-B", path, ...args]));
    }
  }
  throw new Missing("SciPy", "python3-scipy python3-numpy libopenblas0");
}

/** Builds a C peer in the workspace, and gives the program's path. */
async function build(workspace: Workspace, source: string, name: string, flags: string[]): Promise<string> {
  const headers = [
    "-E",
    "-o/dev/null",
    "-xc",
    "-include",
    "cvode/cvode.h",
    "-include",
    "fftw3.h",
    "/dev/null",
  ];
  if (!(await succeeds(workspace, "cc", headers))) {
    throw new Missing("CVODE, FFTW and a C compiler", "libsundials-dev libfftw3-dev gcc");
  }
  const program = join(workspace.folder, name);
  await run(workspace, "cc", [
    ...["-Ofast", "-march=native", ...flags, "-o", program, resolve("bench/peers", source)],
    ...["-lsundials_cvode", "-lsundials_nvecserial", "-lfftw3", "-lm"],
  ]);
  return program;
}

/** `vectors` says whose loops do CVODE's vector arithmetic: the peer's, built here, or the library's. */
export async function cvodePeer(workspace: Workspace, vectors: "native" | "packaged"): Promise<Peer> {
  const flags = [`-D${vectors.toUpperCase()}_VECTORS`];
  const program = await build(workspace, "cvode_allen_cahn.c", `cvode-${vectors}`, flags);
  return async (...args) => JSON.parse(await run(workspace, program, args));
}

/** Builds it where peers/answers.py looks for it. */
export async function buildCvodeBand(workspace: Workspace): Promise<void> {
  await build(workspace, "cvode_band.c", "cvode_band", []);
}

/** Runs a peer whose last argument is the file that it writes its final field to. */
export async function peerField(
  workspace: Workspace,
  peer: Peer,
  ...args: (string | number)[]
): Promise<{ seconds: number; field: Float64Array }> {
  const path = join(workspace.folder, "field.f64");
  const { seconds } = await peer(...args, path);
  return { seconds, field: new Float64Array(Uint8Array.from(readFileSync(path)).buffer) };
}
