import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const outdir = "dist/dashboard";

/** Every browser that runs the dashboard reads WOFF2, so KaTeX's two older copies of each font stay out. */
const woff2Only = {
  name: "woff2-only",
  setup(bundler) {
    bundler.onLoad({ filter: /katex\.min\.css$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replace(/,url\([^)]+\) format\("(woff|truetype)"\)/g, ""),
      loader: "css",
    }));
  },
};

const { metafile } = await build({
  entryPoints: [
    "dashboard/main.tsx",
    "dashboard/index.html",
    "dashboard/icon.svg",
    "dashboard/gallery/pictures/*.svg",
  ],
  outdir,
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  loader: { ".html": "copy", ".svg": "copy", ".woff2": "file" },
  assetNames: "fonts/[name]",
  plugins: [woff2Only],
  metafile: true,
  logLevel: "warning",
});

// The bundled packages ask that their licences travel with them.
const folders = Object.keys(metafile.inputs).flatMap(
  (path) => path.match(/.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? [],
);
const licences = [...new Set(folders)].sort().flatMap((folder) =>
  readdirSync(folder)
    .filter((file) => /^licen[cs]e/i.test(file))
    .map((file) => `${folder.split("node_modules/").at(-1)}\n\n${readFileSync(`${folder}/${file}`, "utf8")}`),
);
writeFileSync(`${outdir}/licenses.txt`, licences.join("\n\n"));
