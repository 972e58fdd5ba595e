//! What every instrument shares: buttons, keys, signal levers, and the trains on the line.

use serde::{Deserialize, Serialize};

use crate::guard::{lock, possible};
use crate::refusal::{Refusal, Verdict};
use crate::words::{Button, End, Ends, Key, Lever, Set};

/// A signal and its lever.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Signal {
    pub reversed: bool,
    /// A train has put the signal back to ON, and it stays so until the lever is normal again.
    pub passed: bool,
}

impl Signal {
    pub fn is_pulled(self) -> bool {
        self.reversed && !self.passed
    }
}

/// One station's controls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Cabin {
    pub down: Set<Button>,
    pub keys_out: Set<Key>,
    pub lss: Signal,
    pub home: Signal,
    pub entering: Option<Movement>,
}

/// A train that has passed the Home signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Movement {
    pub from: End,
    /// The Home lever has stayed reversed, so the last vehicle's track circuit will count.
    pub proved: bool,
}

impl Default for Cabin {
    fn default() -> Cabin {
        let mut keys_out = Set::default();
        keys_out.put(Key::Sm, true);
        let signal = Signal::default();
        Cabin { down: Set::default(), keys_out, lss: signal, home: signal, entering: None }
    }
}

impl Cabin {
    pub fn has_key(&self, key: Key) -> bool {
        !self.keys_out.has(key)
    }

    pub fn holds(&self, first: Button, second: Button) -> bool {
        self.down.has(first) && self.down.has(second)
    }

    pub fn levers_normal(&self) -> bool {
        !self.lss.reversed && !self.home.reversed
    }

    pub fn control_keys_in(&self) -> bool {
        let mut out = self.keys_out;
        out.put(Key::Sm, false);
        out.is_empty()
    }

    pub fn throw(&mut self, lever: Lever, reversed: bool) {
        let signal = match lever {
            Lever::LastStop => &mut self.lss,
            Lever::Home => &mut self.home,
        };
        *signal = Signal { reversed, passed: reversed && signal.passed };
        if let (Lever::Home, false, Some(movement)) = (lever, reversed, &mut self.entering) {
            movement.proved = false;
        }
    }
}

/// Both stations, and the line between them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Frame {
    pub cabin: Ends<Cabin>,
    /// Trains in the section, by where they started. Counted, so that the proof would see two.
    pub trains: Ends<u8>,
}

impl Frame {
    /// The lock on a single line's block state (5.06(10)).
    pub fn all_levers_normal(&self, end: End) -> Verdict {
        lock(self.cabin[end].levers_normal(), Refusal::LeverReversed)?;
        lock(self.cabin[end.far()].levers_normal(), Refusal::FarLeverReversed)
    }

    pub fn depart(&mut self, end: End) {
        self.cabin[end].lss.passed = true;
        self.trains[end] = self.trains[end].saturating_add(1);
    }

    pub fn enter(&mut self, end: End, single_line: bool) -> Verdict {
        let pushing_back = single_line && self.trains[end.far()] == 0;
        let from = if pushing_back { end } else { end.far() };
        let already_entering = |cabin: &Cabin| cabin.entering.is_some_and(|it| it.from == from);
        possible(self.trains[from] > 0, Refusal::NoTrain)?;
        possible(self.cabin.both(|cabin| !already_entering(cabin)), Refusal::NoTrain)?;
        let cabin = &mut self.cabin[end];
        lock(cabin.home.is_pulled(), Refusal::HomeAtOn)?;
        cabin.home.passed = true;
        cabin.entering = Some(Movement { from, proved: true });
        Ok(())
    }

    pub fn arrive(&mut self, end: End, single_line: bool) -> Result<Movement, Refusal> {
        if self.cabin[end].entering.is_none() {
            self.enter(end, single_line)?;
        }
        let movement = self.cabin[end].entering.take().ok_or(Refusal::NoTrain)?;
        self.trains[movement.from] = self.trains[movement.from].saturating_sub(1);
        Ok(movement)
    }
}
