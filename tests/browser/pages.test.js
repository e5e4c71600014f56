// What the script does to a page, and what happens when it cannot do its work, in each engine.

import { failure } from "./script/failure.js";
import { policy } from "./script/policy.js";
import { traces } from "./script/traces.js";
import { stage } from "./support/stage.js";

await stage(traces, failure, policy);
