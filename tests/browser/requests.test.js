// The requests that a page's scripts make, in each engine.

import { headers } from "./script/headers.js";
import { oneTimeKeys } from "./script/one-time-keys.js";
import { requests } from "./script/requests.js";
import { retries } from "./script/retries.js";
import { stage } from "./support/stage.js";

await stage(requests, retries, headers, oneTimeKeys);
