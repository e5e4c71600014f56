// The requests that a page's scripts make, in each engine.

import { requests } from "./script/requests.js";
import { stage } from "./support/stage.js";

await stage(requests);
