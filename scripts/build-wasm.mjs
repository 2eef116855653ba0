// Compiles each assembly/NAME.ts to dist/wasm/NAME.wasm. Subfolders hold what those import.
import { mkdirSync, readdirSync } from "node:fs";
import asc from "assemblyscript/asc";

mkdirSync("dist/wasm", { recursive: true });
for (const file of readdirSync("assembly").filter((name) => name.endsWith(".ts"))) {
  const { error, stderr } = await asc.main([
    `assembly/${file}`,
    ...["--outFile", `dist/wasm/${file.replace(/\.ts$/, ".wasm")}`],
    ...["-O3", "--noAssert", "--runtime", "stub", "--enable", "simd", "--use", "abort="],
    ...["--importMemory", "--noExportMemory"],
  ]);
  if (error) throw new Error(`assembly/${file} did not compile:\n${stderr}`);
}
