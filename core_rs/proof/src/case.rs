//! What one exploration covers: an instrument, its settings, its faults, and so its moves.

use std::fmt;

use lineclear_core::{Action, Button, End, Fault, Key, Kind, Lever, Settings, Timer};

use crate::model::{Move, PASSIVE};

/// The faults that may come and go, one at a time. The two ends are alike, so they come at X,
/// except on a line with a post, which is explored in one direction only.
#[derive(Clone, Copy, PartialEq)]
pub enum Trouble {
    None,
    RightSide,
    Only(Fault),
}

#[derive(Clone, Copy)]
pub struct Case {
    pub kind: Kind,
    pub options: &'static [(&'static str, &'static str)],
    pub trouble: Trouble,
}

impl Case {
    pub const fn new(kind: Kind, options: &'static [(&'static str, &'static str)]) -> Case {
        Case { kind, options, trouble: Trouble::None }
    }

    pub const fn with(self, trouble: Trouble) -> Case {
        Case { trouble, ..self }
    }

    pub fn settings(&self) -> Settings {
        let mut settings = Settings::new(self.kind);
        for (name, value) in self.options {
            settings.set(name, value).expect("the proof's own settings are right");
        }
        settings
    }

    pub fn has_post(&self) -> bool {
        self.settings().equipment().is_post()
    }

    pub fn title(&self) -> String {
        match self.trouble {
            Trouble::None => self.to_string(),
            Trouble::RightSide => format!("{self}, any one fault"),
            Trouble::Only(fault) => format!("{self}, {fault}"),
        }
    }

    pub fn faults(&self) -> Vec<(End, Fault)> {
        let equipment = self.settings().equipment();
        let wanted = |fault: &Fault| match self.trouble {
            Trouble::None => false,
            Trouble::RightSide => !fault.is_wrong_side() && !fault.is_outward(),
            Trouble::Only(only) => *fault == only,
        };
        let faults = Fault::of(self.kind).into_iter().filter(wanted);
        let ends =
            |it: Fault| &End::ALL[..1 + usize::from(self.has_post() && !it.is_of_the_line())];
        let faults = faults.filter(|it| it.has_its_part(equipment));
        faults.flat_map(|it| ends(it).iter().map(move |&end| (end, it))).collect()
    }

    pub fn moves(&self) -> Vec<Move> {
        use Action::*;
        let equipment = self.settings().equipment();
        let special = |action: &Action| match *action {
            Press(_, button) | Release(_, Some(button)) => equipment.buttons().contains(&button),
            Lever(..) | Passes(_) | Overruns(_) | ClosePost(..) => equipment.is_post(),
            Fault(end, fault, _) => self.faults().contains(&(end, fault)),
            Repair | KeepToken(_) | Exchange(..) | Restock(false) => self.trouble != Trouble::None,
            _ => false,
        };
        let mut actions = Action::all(self.kind);
        actions.extend(Action::unusual(self.kind).into_iter().filter(special));
        actions.retain(|&it| is_distinct(it) && (!equipment.is_post() || works_line_from_x(it)));
        let mut moves: Vec<_> = actions.into_iter().map(Move::Do).collect();
        moves.extend(Timer::ALL.iter().map(|&timer| Move::Expire(timer)));
        if self.kind == Kind::Podanur {
            for &end in End::ALL {
                moves.push(Move::Extract(end, Button::Shk, Key::Shunt));
                moves.push(Move::Extract(end, Button::Sck, Key::Siding));
            }
        }
        moves
    }
}

/// A contact is a press or a release, letting go of all is letting go of each, and acknowledging
/// an alarm only silences it.
fn is_distinct(action: Action) -> bool {
    match action {
        Action::Contact(..) | Action::Release(_, None) => false,
        Action::Press(_, button) | Action::Release(_, Some(button)) => {
            !PASSIVE.contains(&button) && button != Button::IbAck
        }
        _ => true,
    }
}

fn works_line_from_x(action: Action) -> bool {
    use Action::*;
    let (end, is_at_y) = match action {
        Press(end, it) | Release(end, Some(it)) => {
            (end, matches!(it, Button::Plunger | Button::IbPb3))
        }
        Handle(end, _) | Enters(end) | Arrives(end) => (end, true),
        Action::Lever(end, lever, _) => (end, lever == self::Lever::Home),
        Departs(end) | Passes(end) | Overruns(end) | ClosePost(end, _) => (end, false),
        Insert(end, Key::Shunt) | Remove(end, Key::Shunt) => (end, false),
        _ => return true,
    };
    (end == End::Y) == is_at_y
}

/// As a drill's `section` step has it.
impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.kind)?;
        self.options.iter().try_for_each(|(name, value)| write!(f, " {name}={value}"))
    }
}
