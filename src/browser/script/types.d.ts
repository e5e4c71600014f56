// The script's internal types. Those for pages are in ../sealgate.d.ts.

/** What ../settings.rs tells the script when it is served. */
declare const SETTINGS: { challenge: string; rules: Rule[] };

/** A decrypt rule. `path` is a regular expression for normalised paths. */
type Rule = {
  path: string;
  methods: string[];
  fields: Step[][];
  headers: string[];
  headersOnAnyMethod: boolean;
  enforced: boolean;
};

/** The parts of a JSONPath. */
type Step = { descend?: true; select: Selector[] };
type Selector = "any" | { name?: string; index?: number; filter?: Filter };
type Filter = { or?: Filter[]; and?: Filter[]; not?: Filter; exists?: Key[]; equals?: [Key[], unknown] };
type Key = string | number;

/** A field that a rule lists for a request. */
type Field = { steps: Step[]; enforced: boolean };

/** What the rules say about a request's address and method. `inQuery` has the enforced passwords in its query. */
type Target = { url: string; fields: Field[]; headers: { name: string; enforced: boolean }[]; inQuery: Secret[] };

/** Where a request goes. */
type Destination = { method: string; url: string };

/** A password on its way out. `put` writes its envelope into the request, and is absent where no envelope can stand. */
type Secret = { enforced: boolean; name?: string; value?: string; charset?: string; put?: (envelope: string) => void };

/** A request's body, taken apart. `build` puts it together again, as a body of the type `type`. */
type Message<Body = string | FormData> = { secrets: Secret[]; build: () => Body; type?: string };

/** A value in a JSON text. `name` is that of the nearest member, and only objects and arrays have `children`. */
type JsonNode = { start: number; end: number; name?: string; children?: JsonNode[]; isArray?: boolean };
