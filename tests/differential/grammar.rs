//! Weighted grammars, in which the generators are written.
//!
//! A rule is a line `NAME:` followed by its alternatives, each indented by two spaces. A line that
//! is indented further continues the alternative above it. `NAME = a | b` is the short form.
//! With `:=` for `=`, every program keeps the weights as they are written. `NAME 3:` nests in itself
//! at most three deep, and then takes its first alternative, which must be the simplest.
//!
//! | In an alternative | Meaning |
//! |---|---|
//! | `4× ` first | Its weight |
//! | `?flag ` or `?!flag ` next | It needs the flag to be set, or clear |
//! | `«rule»` | An expansion of the rule |
//! | `«rule+a-b»`, `«rule!+a»` | The same with flags set and cleared; `!` clears all |
//! | `«rule'»` | One expansion, repeated wherever the alternative has this hole again |
//! | `«#»` | A number that no other expansion has |
//! | `¶` | A line break |

use std::collections::BTreeMap;

pub struct Grammar(BTreeMap<&'static str, Rule>);

pub struct Rule {
    pub max_depth: Option<usize>,
    pub has_fixed_weights: bool,
    pub alternatives: Vec<Alternative>,
}

pub struct Alternative {
    pub weight: u32,
    /// Each flag, and whether it must be set.
    pub needs: Vec<(&'static str, bool)>,
    pub pieces: Vec<Piece>,
    pub holes: Vec<Hole>,
}

pub enum Piece {
    Text(&'static str),
    Hole(usize),
    Number,
}

pub struct Hole {
    pub rule: &'static str,
    changes: &'static str,
    spelling: &'static str,
}

pub type Flags = Vec<&'static str>;

impl Grammar {
    pub fn parse(parts: &[&'static str]) -> Grammar {
        let lines = parts.iter().flat_map(|part| part.lines());
        let lines = lines.filter(|line| !line.is_empty() && !line.starts_with("//"));
        let mut rules: Vec<(&str, Rule)> = Vec::new();
        for line in lines {
            let Some(indented) = line.strip_prefix("  ") else {
                rules.push(Rule::parse(line));
                continue;
            };
            let alternatives = &mut rules.last_mut().expect("a rule has begun").1.alternatives;
            match alternatives.last_mut() {
                Some(last) if indented.starts_with(' ') => {
                    last.append("\n");
                    last.append(indented.trim_start());
                }
                _ => alternatives.push(Alternative::parse(indented)),
            }
        }
        Grammar(rules.into_iter().collect())
    }

    pub fn rule(&self, name: &str) -> &Rule {
        self.0.get(name).unwrap_or_else(|| panic!("the grammar has no rule `{name}`"))
    }
}

impl Rule {
    fn parse(line: &'static str) -> (&'static str, Rule) {
        if let Some((name, choices)) = line.split_once("= ") {
            let has_fixed_weights = name.ends_with(':');
            let alternatives = choices.split(" | ").map(Alternative::parse).collect();
            return (
                name.trim_end_matches([' ', ':']),
                Rule { max_depth: None, has_fixed_weights, alternatives },
            );
        }
        let heading = line.strip_suffix(':').expect("a rule's heading ends in a colon");
        let (name, depth) = heading.split_once(' ').unwrap_or((heading, ""));
        (
            name,
            Rule {
                max_depth: depth.parse().ok(),
                has_fixed_weights: false,
                alternatives: Vec::new(),
            },
        )
    }
}

impl Alternative {
    fn parse(line: &'static str) -> Alternative {
        let weighted = line.split_once("× ").and_then(|(n, rest)| Some((n.parse().ok()?, rest)));
        let (weight, mut rest) = weighted.unwrap_or((1, line));
        let mut needs = Vec::new();
        while let Some((flag, after)) = rest.strip_prefix('?').and_then(|it| it.split_once(' ')) {
            needs.push((flag.trim_start_matches('!'), !flag.starts_with('!')));
            rest = after;
        }
        let mut alternative = Alternative { weight, needs, pieces: Vec::new(), holes: Vec::new() };
        alternative.append(rest);
        alternative
    }

    fn append(&mut self, text: &'static str) {
        for (index, part) in text.split(['«', '»']).enumerate() {
            let piece = match part {
                _ if index % 2 == 0 => Piece::Text(part),
                "#" => Piece::Number,
                _ => Piece::Hole(self.hole(part)),
            };
            self.pieces.push(piece);
        }
    }

    fn hole(&mut self, spelling: &'static str) -> usize {
        let is_repeated = |hole: &Hole| spelling.ends_with('\'') && hole.spelling == spelling;
        self.holes.iter().position(is_repeated).unwrap_or_else(|| {
            let bare = spelling.trim_end_matches('\'');
            let (rule, changes) = bare.split_at(bare.find(['+', '-', '!']).unwrap_or(bare.len()));
            self.holes.push(Hole { rule, changes, spelling });
            self.holes.len() - 1
        })
    }

    pub fn suits(&self, flags: &Flags) -> bool {
        self.needs.iter().all(|(flag, is_set)| flags.contains(flag) == *is_set)
    }
}

impl Hole {
    pub fn flags_within(&self, outside: &Flags) -> Flags {
        let mut flags = if self.changes.starts_with('!') { Flags::new() } else { outside.clone() };
        let names = self.changes.split(['+', '-']).skip(1);
        for (sign, name) in self.changes.matches(['+', '-']).zip(names) {
            flags.retain(|&flag| flag != name);
            flags.extend((sign == "+").then_some(name));
        }
        flags
    }
}
