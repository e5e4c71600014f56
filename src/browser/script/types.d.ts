// The script's internal types. Those for pages are in ../sealgate.d.ts.

/** What ../mod.rs hands to the script when it serves it. */
declare const SETTINGS: { challenge: string; rules: Rule[] };

/** A decrypt rule. `path` is a regular expression for normalised paths. */
type Rule = { path: string; methods: string[]; fields: Step[][]; enforced: boolean };

type Step = { descend?: true; select: Selector[] };
type Selector = "any" | { name?: string; index?: number; filter?: Filter };
type Filter = { or?: Filter[]; and?: Filter[]; not?: Filter; exists?: Key[]; equals?: [Key[], unknown] };
type Key = string | number;

/** A field that a rule lists for a request. */
type Field = { steps: Step[]; enforced: boolean };

/** A JSON document in which each name and each scalar stands as the index of its token. */
type Tree = string | Tree[] | { [token: string]: Tree };

/** A password on its way out. One without `put` stands where no envelope can. */
type Secret = { enforced: boolean; name?: string; value?: string; charset?: string; put?: (envelope: string) => void };

/** A request's body, taken apart. `build` puts it together again, as a body of the type `type`. */
type Message<Body = string | FormData> = { secrets: Secret[]; build: () => Body; type?: string };

/** What a request's URL and method say: the fields to seal, and the passwords in its query. */
type Target = { url: string; fields: Field[]; secrets: Secret[] };
