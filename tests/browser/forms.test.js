// Forms, in each engine.

import { forms } from "./script/forms.js";
import { handlers } from "./script/handlers.js";
import { stage } from "./support/stage.js";

await stage(forms, handlers);
