// Packages the extension for VS Code. A .vsix is a zip file with two manifests, so this needs no
// `vsce`, which is slow to install and to run. Compressing it would double the time of the build.
import { zipSync } from "fflate";
import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import { root } from "./build-bundler.js";
import { licencesOf } from "./build-explorer.js";

const XML = '<?xml version="1.0" encoding="utf-8"?>';
const SOLVER = ["package.json", "build/highs.js", "build/highs.wasm"];
const TYPES = {
  json: "application/json",
  js: "application/javascript",
  cjs: "application/javascript",
  wasm: "application/wasm",
  txt: "text/plain",
  vsixmanifest: "text/xml",
};

const read = (path) => readFile(resolve(root, path));

function contentTypes() {
  const types = Object.entries(TYPES).map(
    ([extension, type]) => `<Default Extension=".${extension}" ContentType="${type}"/>`,
  );
  return `${XML}<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">${types.join("")}</Types>`;
}

function vsixManifest({ name, version, publisher, displayName, description, engines }) {
  return `${XML}
<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
  <Metadata>
    <Identity Language="en-US" Id="${name}" Version="${version}" Publisher="${publisher}"/>
    <DisplayName>${displayName}</DisplayName>
    <Description>${description}</Description>
    <Properties><Property Id="Microsoft.VisualStudio.Code.Engine" Value="${engines.vscode}"/></Properties>
  </Metadata>
  <Installation><InstallationTarget Id="Microsoft.VisualStudio.Code"/></Installation>
  <Dependencies/>
  <Assets><Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json" Addressable="true"/></Assets>
</PackageManifest>`;
}

/** `server` and `client` are the texts of the bundles, and `packages` the folders that went into them. */
export async function packageExtension({ server, client, packages }) {
  const { version } = JSON.parse(await read("package.json"));
  const manifest = { ...JSON.parse(await read("editors/vscode/package.json")), version };
  const files = {
    "[Content_Types].xml": contentTypes(),
    "extension.vsixmanifest": vsixManifest(manifest),
    "extension/package.json": JSON.stringify(manifest, null, 2),
    "extension/extension.cjs": client,
    "extension/server.cjs": server,
    "extension/LICENSE.txt": await licencesOf([...packages, "node_modules/highs"]),
  };
  for (const name of ["language-configuration.json", "nesl.tmLanguage.json"])
    files[`extension/${name}`] = await read(`editors/vscode/${name}`);
  for (const name of SOLVER)
    files[`extension/node_modules/highs/${name}`] = await read(`node_modules/highs/${name}`);
  const entries = Object.entries(files).map(([name, contents]) => [name, Buffer.from(contents)]);
  return zipSync(Object.fromEntries(entries), { level: 0 });
}
