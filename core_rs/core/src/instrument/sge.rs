//! The SGE double-line lock and block instrument (6.4).

use serde::{Deserialize, Serialize};

use super::Instrument;
use crate::action::Action;
use crate::frame::{Frame, Movement};
use crate::guard::{interlock, lock, possible};
use crate::indication::{Indication, Readout};
use crate::refusal::{Refusal, Verdict};
use crate::words::{Button, End, Ends, Key, Lever, Position, Stage, Throw};

/// One of the two lines, as the handle at its receiving end works it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Line {
    handle: Position,
    /// What a train has done since the line was last closed. It holds both dials at TOL.
    train: Option<Stage>,
    locked: bool,
    /// The handle has been at Line Clear during this press of the plunger.
    from_clear: bool,
    buzzer: bool,
}

impl Default for Line {
    fn default() -> Line {
        Line {
            handle: Position::Closed,
            train: None,
            locked: false,
            from_clear: false,
            buzzer: false,
        }
    }
}

impl Line {
    fn dial(&self) -> Position {
        if interlock(self.train.is_none()) { self.handle } else { Position::Tol }
    }

    fn turn(&mut self, to: Position, home_lever_normal: bool) -> Verdict {
        possible(self.handle != to, Refusal::AlreadyThere)?;
        if self.locked {
            lock(self.train.is_some(), Refusal::HandleLocked)?;
            lock(self.train != Some(Stage::Occupied), Refusal::TrainInSection)?;
            lock(self.train != Some(Stage::Unproved), Refusal::ArrivalNotProved)?;
            lock(home_lever_normal, Refusal::LeverReversed)?;
        }
        self.from_clear |= self.handle == Position::Clear;
        if to == Position::Tol {
            self.locked = !interlock(self.train.is_none() && !self.from_clear);
            self.buzzer = false;
        } else if self.handle == Position::Tol {
            *self = Line::default();
        }
        self.handle = to;
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Sge {
    towards: Ends<Line>,
}

impl Instrument for Sge {
    fn operate(&mut self, frame: &Frame, action: Action) -> Verdict {
        match action {
            Action::Handle(end, to) => {
                self.towards[end].turn(to, !frame.cabin[end].home.reversed)?;
                lock(frame.cabin[end].down.has(Button::Plunger), Refusal::OwnPlungerUp)?;
            }
            Action::Release(end, _) | Action::Remove(end, Key::Sm) => {
                self.towards[end].from_clear = false
            }
            Action::Lever(end, Lever::LastStop, Throw::Reverse) => {
                lock(frame.cabin[end].has_key(Key::Shunt), Refusal::ControlKeyOut)?;
            }
            Action::Remove(end, Key::Shunt) => {
                lock(!frame.cabin[end].lss.reversed, Refusal::KeyInLever)?
            }
            Action::Departs(end) => {
                let line = &mut self.towards[end.far()];
                (line.train, line.buzzer) = (Some(Stage::Occupied), true);
            }
            Action::Reset => *self = Sge::default(),
            _ => {}
        }
        Ok(())
    }

    fn line_clear(&self, from: End) -> bool {
        self.towards[from.far()].dial() == Position::Clear
    }

    fn arrived(&mut self, at: End, movement: Movement) {
        let stage = if interlock(movement.proved) { Stage::Arrived } else { Stage::Unproved };
        self.towards[at].train = Some(stage);
    }

    #[inline(always)]
    fn show(&self, frame: &Frame, end: End, out: &mut Readout) {
        let (going, coming) = (&self.towards[end.far()], &self.towards[end]);
        let idle = if going.handle == Position::Clear { Stage::Clear } else { Stage::Closed };
        let alarm = frame.cabin[end].lss.passed;
        out.set(end, Indication::Stage, going.train.unwrap_or(idle));
        out.set(end, Indication::Handle, coming.handle);
        out.set(end, Indication::TgtDial, going.dial());
        out.set(end, Indication::TcfDial, coming.dial());
        out.set(end, Indication::Lssr, !alarm);
        out.set(end, Indication::Alarm, alarm);
        out.set(end, Indication::Buzzer, coming.buzzer);
    }
}
