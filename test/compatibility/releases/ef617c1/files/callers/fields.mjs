// Prints the name and the type of each field of a JSON file.
import { readFileSync } from "node:fs";

for (const [name, value] of Object.entries(JSON.parse(readFileSync(process.argv[2], "utf8"))))
  console.log(name, typeof value);
