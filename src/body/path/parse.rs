use serde_json::Value;

use super::{Filter, Key, Selector, Step};

pub fn steps(source: &str) -> Result<Vec<Step>, String> {
    let mut parser = Parser { rest: source, depth: 0 };
    parser.path().ok_or_else(|| {
        let column = 1 + source.chars().count() - parser.rest.chars().count();
        format!(
            "the JSONPath makes no sense at character {column}; \
             use names, indexes, `*`, `..` and filters with `==`, as in $.items[?@.type=='pin'].value"
        )
    })
}

/// Filters nest by recursion, here and when they are tested.
const MAX_DEPTH: usize = 32;

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn path(&mut self) -> Option<Vec<Step>> {
        self.expect("$")?;
        let mut steps = Vec::new();
        while !self.rest.trim_start().is_empty() {
            let descend = self.eat("..");
            let select = if self.eat("[") {
                let selectors = self.separated(",", Self::selector)?;
                self.expect("]")?;
                selectors
            } else if descend || self.eat(".") {
                vec![if self.eat("*") { Selector::Any } else { Selector::Name(self.shorthand()?) }]
            } else {
                return None;
            };
            steps.push(Step { descend, select });
        }
        Some(steps)
    }

    fn selector(&mut self) -> Option<Selector> {
        Some(if self.eat("*") {
            Selector::Any
        } else if self.eat("?") {
            Selector::Filter(self.or()?)
        } else {
            match self.key()? {
                Key::Name(name) => Selector::Name(name),
                Key::Index(index) => Selector::Index(index),
            }
        })
    }

    fn or(&mut self) -> Option<Filter> {
        self.joined("||", Filter::Or, |parser| parser.joined("&&", Filter::And, Self::term))
    }

    fn term(&mut self) -> Option<Filter> {
        self.depth += 1;
        let filter = if self.depth > MAX_DEPTH {
            return None;
        } else if self.eat("!") {
            Filter::Not(Box::new(self.term()?))
        } else if self.eat("(") {
            let inner = self.or()?;
            self.expect(")")?;
            inner
        } else {
            self.comparison()?
        };
        self.depth -= 1;
        Some(filter)
    }

    fn comparison(&mut self) -> Option<Filter> {
        let (keys, literal, equal);
        if self.eat("@") {
            keys = self.keys()?;
            let Some(operator) = self.operator() else { return Some(Filter::Exists(keys)) };
            (equal, literal) = (operator, self.literal()?);
        } else {
            (literal, equal) = (self.literal()?, self.operator()?);
            self.expect("@")?;
            keys = self.keys()?;
        }
        let filter = Filter::Equals(keys, literal);
        Some(if equal { filter } else { Filter::Not(Box::new(filter)) })
    }

    fn operator(&mut self) -> Option<bool> {
        if self.eat("==") { Some(true) } else { self.eat("!=").then_some(false) }
    }

    fn keys(&mut self) -> Option<Vec<Key>> {
        let mut keys = Vec::new();
        loop {
            if self.eat(".") {
                keys.push(Key::Name(self.shorthand()?));
            } else if self.eat("[") {
                keys.push(self.key()?);
                self.expect("]")?;
            } else {
                return Some(keys);
            }
        }
    }

    fn key(&mut self) -> Option<Key> {
        match self.literal()? {
            Value::String(name) => Some(Key::Name(name)),
            other => other.as_i64().map(Key::Index),
        }
    }

    fn literal(&mut self) -> Option<Value> {
        match ["'", "\""].into_iter().find(|quote| self.eat(quote)) {
            Some(quote) => self.string(quote).map(Value::String),
            None => self.take_while(|c| c.is_ascii_alphanumeric() || "+-.".contains(c)).parse().ok(),
        }
    }

    /// The rest of a quoted string, whose escapes are JSON's and `\'`.
    fn string(&mut self, quote: &str) -> Option<String> {
        let mut json = String::from('"');
        while !self.rest.starts_with(quote) {
            let mut characters = self.rest.chars();
            match characters.next()? {
                '\\' => match characters.next()? {
                    '\'' => json.push('\''),
                    escaped => json.extend(['\\', escaped]),
                },
                '"' => json.push_str("\\\""),
                other => json.push(other),
            }
            self.rest = characters.as_str();
        }
        self.expect(quote)?;
        serde_json::from_str(&(json + "\"")).ok()
    }

    /// A name after a dot. The RFC has no `-` here, but people write `$.new-password` and can mean nothing else.
    fn shorthand(&mut self) -> Option<String> {
        let name = self.take_while(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-' || !c.is_ascii());
        name.starts_with(|c: char| !c.is_ascii_digit()).then(|| name.to_owned())
    }

    fn joined(
        &mut self,
        operator: &str,
        join: fn(Vec<Filter>) -> Filter,
        operand: fn(&mut Self) -> Option<Filter>,
    ) -> Option<Filter> {
        let mut operands = self.separated(operator, operand)?;
        if operands.len() == 1 { operands.pop() } else { Some(join(operands)) }
    }

    fn separated<T>(&mut self, separator: &str, item: fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Some(items)
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()));
        taken
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) -> Option<()> {
        self.eat(token).then_some(())
    }
}
