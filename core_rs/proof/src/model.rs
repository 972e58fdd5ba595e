//! The shipped transition function, as a stateright model.

use std::fmt;

use lineclear_core::{Action, Button, End, Interlock, Key, Kind, Settings, Timer};
use stateright::{Model, Property};

use crate::history::History;
use crate::rules::{RULES, Step};
use crate::view::{View, both};

/// Podanur's buttons that only light lamps or free a key. Exploring every mixture of them would
/// multiply the states by 64, so they are pressed only within `Move::Extract`, and the property
/// `PASSIVE_RULE` checks that holding them down changes no other move.
const PASSIVE: [Button; 3] = [Button::PanelLamp, Button::Shk, Button::Sck];
const PASSIVE_RULE: &str = "the lamp and key buttons change no other move";

/// One instrument with one choice of settings.
#[derive(Clone, Copy)]
pub struct Case {
    pub kind: Kind,
    pub options: &'static [(&'static str, &'static str)],
}

impl Case {
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::new(self.kind);
        for (name, value) in self.options {
            settings.set(name, value).expect("the proof's own settings are right");
        }
        settings
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.kind)?;
        self.options.iter().try_for_each(|(name, value)| write!(f, " {name}={value}"))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move {
    Do(Action),
    Expire(Timer),
    /// Press a key's button, take the key out, and let go.
    Extract(End, Button, Key),
}

impl Move {
    pub fn actions(self) -> impl Iterator<Item = Action> {
        use Action::*;
        let actions = match self {
            Move::Do(action) => [Some(action), None, None],
            Move::Expire(_) => [None; 3],
            Move::Extract(end, button, key) => {
                [Press(end, button), Remove(end, key), Release(end, Some(button))].map(Some)
            }
        };
        actions.into_iter().flatten()
    }

    fn make(self, interlock: Interlock) -> Option<Interlock> {
        match self {
            Move::Do(action) => interlock.step(action).ok(),
            Move::Expire(timer) => Some(interlock.expire(timer)),
            Move::Extract(..) => self.actions().try_fold(interlock, Interlock::step).ok(),
        }
    }
}

/// How the operators, with no technician, have just brought a line back to closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Feat {
    Sent(End),
    Cancelled(End),
    PushedBack(End),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct State {
    pub interlock: Interlock,
    history: History,
    /// One bit for each of `RULES` that the last move broke.
    broken: u16,
    feat: Option<Feat>,
}

pub struct Proof {
    pub case: Case,
    moves: Vec<Move>,
}

impl Proof {
    pub fn new(case: Case) -> Proof {
        // A contact is a press or a release, and letting go of all is letting go of each.
        let distinct = |action: &Action| match action {
            Action::Contact(..) | Action::Release(_, None) => false,
            Action::Press(_, button) | Action::Release(_, Some(button)) => {
                !PASSIVE.contains(button)
            }
            _ => true,
        };
        let mut moves: Vec<_> =
            Action::all(case.kind).into_iter().filter(distinct).map(Move::Do).collect();
        moves.extend(Timer::ALL.iter().map(|&timer| Move::Expire(timer)));
        if case.kind == Kind::Podanur {
            for &end in End::ALL {
                moves.push(Move::Extract(end, Button::Shk, Key::Shunt));
                moves.push(Move::Extract(end, Button::Sck, Key::Siding));
            }
        }
        Proof { case, moves }
    }

    fn follow(&self, state: &State, before: &View, made: Move, interlock: Interlock) -> State {
        let after = &View::of(&interlock);
        let (was, now) = (&state.history, &state.history.after(before, made, after));
        let step = Step { case: &self.case, before, was, made, after, now };
        let broken = RULES.iter().rev().fold(0, |bits, rule| bits << 1 | u16::from(!rule.1(&step)));
        State { interlock, history: *now, broken, feat: feat(&step) }
    }

    fn passive_buttons_are_passive(&self, state: &State) -> bool {
        let each = |mut interlock: Interlock, action: fn(End, Button) -> Action| {
            for (end, button) in End::ALL.iter().flat_map(|&end| PASSIVE.map(|it| (end, it))) {
                interlock = interlock.step(action(end, button)).unwrap_or(interlock);
            }
            interlock
        };
        let held = each(state.interlock, Action::Press);
        let let_go = |interlock| each(interlock, |end, button| Action::Release(end, Some(button)));
        let frees_key =
            |made| matches!(made, Move::Do(Action::Remove(_, Key::Shunt | Key::Siding)));
        let same = |made: Move| match made.make(held) {
            Some(next) if next == held => made.make(state.interlock) == Some(state.interlock),
            next => next.map(let_go) == made.make(state.interlock),
        };
        self.moves.iter().all(|&made| frees_key(made) || same(made))
    }
}

fn feat(step: &Step) -> Option<Feat> {
    let closed = |&end: &End| !step.before.line_closed(end) && step.after.line_closed(end);
    let feat = |end: End| match step.was.from(end).arrived_at {
        Some(at) if at == end => Some(Feat::PushedBack(end)),
        Some(_) => Some(Feat::Sent(end)),
        None if step.was.from(end).given || step.before.shows_line_clear(end) => {
            Some(Feat::Cancelled(end))
        }
        None => None,
    };
    let by_operators = step.made != Move::Do(Action::Reset);
    End::ALL.iter().copied().filter(closed).find_map(feat).filter(|_| by_operators)
}

/// Bring in every train, put everything back, and call the technician.
fn recovers(state: &State) -> bool {
    use lineclear_core::{Lever::*, Throw::*};
    let (mut interlock, kind) = (state.interlock, state.interlock.kind());
    let mut attempt = |action| interlock = interlock.step(action).unwrap_or(interlock);
    for &end in End::ALL {
        attempt(Action::Insert(end, Key::Sm));
        attempt(Action::Lever(end, LastStop, Normal));
        for throw in [Normal, Reverse] {
            attempt(Action::Lever(end, Home, throw));
        }
        attempt(Action::Arrives(end));
        attempt(Action::Lever(end, Home, Normal));
        attempt(Action::CollectToken(end));
        attempt(Action::InsertToken(end));
        kind.keys().iter().for_each(|&key| attempt(Action::Insert(end, key)));
    }
    attempt(Action::Reset);
    View::of(&interlock).is_normal()
}

impl Model for Proof {
    type State = State;
    /// A move with the state that it leads to, so that each state is looked at only once.
    type Action = (Move, State);

    fn init_states(&self) -> Vec<State> {
        let interlock = Interlock::new(&self.case.settings());
        vec![State { interlock, history: History::default(), broken: 0, feat: None }]
    }

    fn actions(&self, state: &State, actions: &mut Vec<Self::Action>) {
        let before = View::of(&state.interlock);
        for &made in &self.moves {
            if let Some(next) = made.make(state.interlock).filter(|&next| next != state.interlock) {
                actions.push((made, self.follow(state, &before, made, next)));
            }
        }
    }

    fn next_state(&self, _: &State, (_, next): Self::Action) -> Option<State> {
        Some(next)
    }

    fn properties(&self) -> Vec<Property<Self>> {
        // A property is a plain function, so each rule's bit has to be written out.
        macro_rules! rules {
            ($($bit:literal)+) => {{
                const _: () = assert!([$($bit),+].len() == RULES.len());
                vec![$(Property::<Self>::always(RULES[$bit].0, |_, it| it.broken & 1 << $bit == 0)),+]
            }};
        }
        macro_rules! can {
            ($name:literal, $feat:expr) => {
                Property::<Self>::sometimes($name, |_, it| it.feat == Some($feat))
            };
        }
        let mut all = rules!(0 1 2 3 4 5 6 7 8 9 10 11 12);
        all.extend([
            Property::always("the section can be brought back to normal", |_, it| recovers(it)),
            can!("a train is sent from X", Feat::Sent(End::X)),
            can!("a train is sent from Y", Feat::Sent(End::Y)),
            can!("X cancels Line Clear", Feat::Cancelled(End::X)),
            can!("Y cancels Line Clear", Feat::Cancelled(End::Y)),
        ]);
        if self.case.kind == Kind::Sge {
            all.push(Property::<Self>::sometimes("a train runs on each line", |_, it| {
                both(|end| View::of(&it.interlock).trains_from(end) == 1)
            }));
        } else {
            all.push(can!("a train is pushed back to X", Feat::PushedBack(End::X)));
            all.push(can!("a train is pushed back to Y", Feat::PushedBack(End::Y)));
        }
        if self.case.kind == Kind::Podanur {
            all.push(Property::always(PASSIVE_RULE, Self::passive_buttons_are_passive));
        }
        all
    }
}
