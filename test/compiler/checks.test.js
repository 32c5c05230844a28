import { describe } from "vitest";
import { testChecks } from "./checks.js";

describe.for(["interp", "js", "js --no-serialise"])("%s", (flags) => testChecks(flags));
