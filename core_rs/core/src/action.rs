//! What people and trains can do, and its spelling in the drill language.

use std::fmt;

use crate::words::{
    Button, End, Key, Kind, Lever, Position, Switch, Throw, WordError, find, pick, spellings,
};

/// One thing done at one instant. Every source of input sends these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Action {
    Press(End, Button),
    /// Let go of one button, or of all.
    Release(End, Option<Button>),
    /// A raw electrical edge: `true` as the contact closes.
    Contact(End, Button, bool),
    Handle(End, Position),
    Lever(End, Lever, Throw),
    Switch(End, Switch, Throw),
    Insert(End, Key),
    Remove(End, Key),
    InsertToken(End),
    HandToken(End),
    CollectToken(End),
    Departs(End),
    Enters(End),
    Arrives(End),
    /// The signal technician puts an empty section back to Line Closed.
    Reset,
    /// The signal technician carries one token from the fuller instrument to the other (4.11).
    Balance,
}

type Words<'a> = std::str::SplitWhitespace<'a>;

fn keyword(
    word: Option<&str>,
    wanted: &'static str,
    choices: &[&'static str],
) -> Result<&'static str, WordError> {
    pick(word, wanted, choices)
}

impl Action {
    /// Read an action for this kind of instrument, in any letter case.
    pub fn parse(kind: Kind, text: &str) -> Result<Action, WordError> {
        let mut words = text.split_whitespace();
        let action = match keyword(words.next(), "a station", &["X", "Y", "train", "technician"])? {
            "X" => Self::parse_operator(kind, End::X, &mut words)?,
            "Y" => Self::parse_operator(kind, End::Y, &mut words)?,
            "train" => Self::parse_train(&mut words)?,
            _ => {
                let jobs = &["reset", "balance"][..1 + usize::from(kind.has_tokens())];
                match keyword(words.next(), "what the technician does", jobs)? {
                    "reset" => Action::Reset,
                    _ => Action::Balance,
                }
            }
        };
        match words.next() {
            None => Ok(action),
            extra => Err(WordError::new(extra, "the end of the step", vec![])),
        }
    }

    fn parse_train(words: &mut Words) -> Result<Action, WordError> {
        let verb = keyword(words.next(), "what the train does", &["departs", "enters", "arrives"])?;
        let end = pick(words.next(), "a station", End::ALL)?;
        Ok(match verb {
            "departs" => Action::Departs(end),
            "enters" => Action::Enters(end),
            _ => Action::Arrives(end),
        })
    }

    fn parse_operator(kind: Kind, end: End, words: &mut Words) -> Result<Action, WordError> {
        let verbs = ["press", "release", "turn", "insert", "remove", "contact", "hand", "collect"];
        let verbs = &verbs[..if kind.has_tokens() { 8 } else { 6 }];
        let verb = keyword(words.next(), "an action", verbs)?;
        let noun = words.next();
        let button = || pick(noun, "a button of this instrument", kind.buttons());
        let key = || pick(noun, "a key of this instrument", kind.keys());
        let token = || keyword(noun, "the token", &["token"]);
        Ok(match verb {
            "press" => Action::Press(end, button()?),
            "release" => Action::Release(end, noun.map(|_| button()).transpose()?),
            "contact" => {
                let button = button()?;
                let edge = keyword(words.next(), "an edge", &["closed", "open"])?;
                Action::Contact(end, button, edge == "closed")
            }
            "turn" => Self::parse_turn(kind, end, noun, words.next())?,
            "insert" if kind.has_tokens() && token().is_ok() => Action::InsertToken(end),
            "insert" => Action::Insert(end, key()?),
            "remove" => Action::Remove(end, key()?),
            "hand" => token().and(Ok(Action::HandToken(end)))?,
            _ => token().and(Ok(Action::CollectToken(end)))?,
        })
    }

    fn parse_turn(
        kind: Kind,
        end: End,
        control: Option<&str>,
        to: Option<&str>,
    ) -> Result<Action, WordError> {
        let handle: &[&str] = if kind.positions().is_empty() { &[] } else { &["handle"] };
        if find(control, handle).is_some() {
            Ok(Action::Handle(end, pick(to, "a position", kind.positions())?))
        } else if let Some(lever) = find(control, Lever::ALL) {
            Ok(Action::Lever(end, lever, pick(to, "a position", Throw::ALL)?))
        } else if let Some(switch) = find(control, kind.switches()) {
            Ok(Action::Switch(end, switch, pick(to, "a position", Throw::ALL)?))
        } else {
            let choices = [spellings(handle), spellings(Lever::ALL), spellings(kind.switches())];
            Err(WordError::new(
                control,
                "something that turns on this instrument",
                choices.concat(),
            ))
        }
    }

    /// Every action that this kind of instrument understands.
    pub fn all(kind: Kind) -> Vec<Action> {
        let mut all = vec![];
        for &end in End::ALL {
            for &button in kind.buttons() {
                all.extend([Action::Press(end, button), Action::Release(end, Some(button))]);
                all.extend([true, false].map(|closed| Action::Contact(end, button, closed)));
            }
            all.push(Action::Release(end, None));
            all.extend(kind.positions().iter().map(|&to| Action::Handle(end, to)));
            for &throw in Throw::ALL {
                all.extend(Lever::ALL.iter().map(|&lever| Action::Lever(end, lever, throw)));
                all.extend(kind.switches().iter().map(|&it| Action::Switch(end, it, throw)));
            }
            for &key in kind.keys() {
                all.extend([Action::Insert(end, key), Action::Remove(end, key)]);
            }
            if kind.has_tokens() {
                all.extend(
                    [Action::InsertToken, Action::HandToken, Action::CollectToken].map(|f| f(end)),
                );
            }
            all.extend([Action::Departs(end), Action::Enters(end), Action::Arrives(end)]);
        }
        all.push(Action::Reset);
        all.extend(kind.has_tokens().then_some(Action::Balance));
        all
    }

    /// Whether this kind of instrument has the part that the action moves.
    #[inline]
    pub(crate) fn fits(self, kind: Kind) -> bool {
        use Action::*;
        match self {
            Press(_, button) | Release(_, Some(button)) | Contact(_, button, _) => {
                kind.buttons().contains(&button)
            }
            Handle(_, to) => kind.positions().contains(&to),
            Switch(_, switch, _) => kind.switches().contains(&switch),
            Insert(_, key) | Remove(_, key) => kind.keys().contains(&key),
            InsertToken(_) | HandToken(_) | CollectToken(_) | Balance => kind.has_tokens(),
            Release(_, None) | Lever(..) | Departs(_) | Enters(_) | Arrives(_) | Reset => true,
        }
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Action::Press(end, button) => write!(f, "{end} press {button}"),
            Action::Release(end, Some(button)) => write!(f, "{end} release {button}"),
            Action::Release(end, None) => write!(f, "{end} release"),
            Action::Contact(end, button, true) => write!(f, "{end} contact {button} closed"),
            Action::Contact(end, button, false) => write!(f, "{end} contact {button} open"),
            Action::Handle(end, to) => write!(f, "{end} turn handle {to}"),
            Action::Lever(end, lever, to) => write!(f, "{end} turn {lever} {to}"),
            Action::Switch(end, switch, to) => write!(f, "{end} turn {switch} {to}"),
            Action::Insert(end, key) => write!(f, "{end} insert {key}"),
            Action::Remove(end, key) => write!(f, "{end} remove {key}"),
            Action::InsertToken(end) => write!(f, "{end} insert token"),
            Action::HandToken(end) => write!(f, "{end} hand token"),
            Action::CollectToken(end) => write!(f, "{end} collect token"),
            Action::Departs(end) => write!(f, "train departs {end}"),
            Action::Enters(end) => write!(f, "train enters {end}"),
            Action::Arrives(end) => write!(f, "train arrives {end}"),
            Action::Reset => write!(f, "technician reset"),
            Action::Balance => write!(f, "technician balance"),
        }
    }
}
