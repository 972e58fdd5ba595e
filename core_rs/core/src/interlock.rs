//! The transition function: every lock of the section, with no time and nothing that only counts.

use serde::{Deserialize, Serialize};

use crate::action::Action;
use crate::frame::Frame;
use crate::guard::{interlock, lock, possible};
use crate::indication::{Indication, Readout, Scope};
use crate::instrument::{Daido, Instrument, Neale, Podanur, Sge};
use crate::refusal::{Refusal, Verdict};
use crate::settings::Settings;
use crate::words::{Button, End, Key, Kind, Lever, Throw, words};

words! {
    /// A delay inside an instrument.
    Timer {
        /// The time release for cancelling Line Clear.
        Cancel,
        /// Podanur's exchange of codes.
        Exchange,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Pair {
    NealeBall(Neale),
    NealeTablet(Neale),
    Daido(Daido),
    Podanur(Podanur),
    Sge(Sge),
}

/// Run `$body` on whichever make this is, with no dynamic dispatch.
macro_rules! on_pair {
    ($pair:expr, $it:ident => $body:expr) => {
        match $pair {
            Pair::NealeBall($it) | Pair::NealeTablet($it) => $body,
            Pair::Daido($it) => $body,
            Pair::Podanur($it) => $body,
            Pair::Sge($it) => $body,
        }
    };
}

/// The state of a block section's instruments, signals and trains.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Interlock {
    frame: Frame,
    pair: Pair,
}

/// Podanur's bell and panel lamp are the only buttons that work with the key out.
fn needs_sm_key(button: Button) -> bool {
    !matches!(button, Button::Bpb | Button::PanelLamp)
}

impl Interlock {
    /// Line closed, levers normal, the Station Masters' keys out and the other keys in.
    pub fn new(settings: &Settings) -> Interlock {
        let pair = match settings.kind {
            Kind::NealeBall => Pair::NealeBall(Neale::new(settings)),
            Kind::NealeTablet => Pair::NealeTablet(Neale::new(settings)),
            Kind::Daido => Pair::Daido(Daido::default()),
            Kind::Podanur => Pair::Podanur(Podanur::default()),
            Kind::Sge => Pair::Sge(Sge::default()),
        };
        Interlock { frame: Frame::default(), pair }
    }

    /// The make of instrument.
    pub fn kind(&self) -> Kind {
        match self.pair {
            Pair::NealeBall(_) => Kind::NealeBall,
            Pair::NealeTablet(_) => Kind::NealeTablet,
            Pair::Daido(_) => Kind::Daido,
            Pair::Podanur(_) => Kind::Podanur,
            Pair::Sge(_) => Kind::Sge,
        }
    }

    /// The state after an action. It works on a copy, so a refusal can change nothing.
    /// A raw contact is taken as a clean press or release; `Section` debounces it first.
    pub fn step(mut self, action: Action) -> Result<Interlock, Refusal> {
        let action = match action {
            Action::Contact(end, button, true) => Action::Press(end, button),
            Action::Contact(end, button, false) => Action::Release(end, Some(button)),
            _ => action,
        };
        possible(action.fits(self.kind()), Refusal::NoSuchControl)?;
        if !self.is_already_so(action) {
            self.check_shared_locks(action)?;
            on_pair!(&mut self.pair, it => it.operate(&self.frame, action))?;
            self.move_frame(action)?;
        }
        Ok(self)
    }

    /// Whether this timer is running.
    pub fn is_timing(&self, timer: Timer) -> bool {
        on_pair!(&self.pair, it => it.is_timing(&self.frame, timer))
    }

    /// The state after a timer runs out.
    pub fn expire(mut self, timer: Timer) -> Interlock {
        if self.is_timing(timer) {
            on_pair!(&mut self.pair, it => it.expire(&self.frame, timer));
        }
        self
    }

    /// Whether this button is held down.
    pub fn is_down(&self, end: End, button: Button) -> bool {
        self.frame.cabin[end].down.has(button)
    }

    pub(crate) fn counting(&self, end: End) -> [bool; 2] {
        on_pair!(&self.pair, it => it.counting(&self.frame, end))
    }

    pub(crate) fn stock(&self, end: End) -> u8 {
        match self.pair {
            Pair::NealeBall(neale) | Pair::NealeTablet(neale) => neale.stock[end],
            _ => 0,
        }
    }

    fn line_clear(&self, from: End) -> bool {
        on_pair!(&self.pair, it => it.line_clear(from))
    }

    fn lss_off(&self, end: End) -> bool {
        let lss = self.frame.cabin[end].lss;
        let unused = interlock(!lss.passed);
        lss.reversed && unused && interlock(self.line_clear(end))
    }

    fn is_already_so(&self, action: Action) -> bool {
        let cabin = &self.frame.cabin;
        match action {
            Action::Press(end, button) => cabin[end].down.has(button),
            Action::Insert(end, key) => cabin[end].has_key(key),
            Action::Remove(end, key) => !cabin[end].has_key(key),
            Action::Lever(end, Lever::LastStop, to) => {
                cabin[end].lss.reversed == (to == Throw::Reverse)
            }
            _ => false,
        }
    }

    fn check_shared_locks(&self, action: Action) -> Verdict {
        let frame = &self.frame;
        match action {
            Action::Press(end, button) if needs_sm_key(button) => {
                lock(frame.cabin[end].has_key(Key::Sm), Refusal::SmKeyOut)
            }
            Action::Handle(end, _) => lock(frame.cabin[end].has_key(Key::Sm), Refusal::SmKeyOut),
            Action::Lever(end, Lever::LastStop, Throw::Reverse) => {
                lock(self.line_clear(end), Refusal::NoLineClear)
            }
            Action::Departs(end) => lock(self.lss_off(end), Refusal::LssAtOn),
            Action::Reset => {
                lock(frame.trains.both(|&trains| trains == 0), Refusal::TrainInSection)?;
                lock(frame.cabin.both(|cabin| cabin.levers_normal()), Refusal::LeverReversed)?;
                lock(frame.cabin.both(|cabin| cabin.control_keys_in()), Refusal::ControlKeyOut)
            }
            _ => Ok(()),
        }
    }

    fn move_frame(&mut self, action: Action) -> Verdict {
        let (kind, frame) = (self.kind(), &mut self.frame);
        match action {
            Action::Press(end, button) => frame.cabin[end].down.put(button, true),
            Action::Release(end, Some(button)) => frame.cabin[end].down.put(button, false),
            Action::Release(end, None) => frame.cabin[end].down = Default::default(),
            Action::Lever(end, lever, to) => frame.cabin[end].throw(lever, to == Throw::Reverse),
            Action::Insert(end, key) => frame.cabin[end].keys_out.put(key, false),
            Action::Remove(end, key) => {
                frame.cabin[end].keys_out.put(key, true);
                // Taking the Station Master's key out cuts the current to a button that is down.
                for &button in kind.buttons() {
                    if !interlock(key != Key::Sm || !needs_sm_key(button)) {
                        frame.cabin[end].down.put(button, false);
                    }
                }
            }
            Action::Departs(end) => frame.depart(end),
            Action::Enters(end) => frame.enter(end, kind != Kind::Sge)?,
            Action::Arrives(end) => {
                let movement = frame.arrive(end, kind != Kind::Sge)?;
                on_pair!(&mut self.pair, it => it.arrived(end, movement));
            }
            _ => {}
        }
        Ok(())
    }

    /// Write every indication that follows from this state alone.
    pub fn show(&self, out: &mut Readout) {
        self.show_over(None, out);
    }

    /// The same, on a readout that may already show an earlier state, whose like parts are skipped.
    #[inline]
    pub(crate) fn show_over(&self, earlier: Option<&Interlock>, out: &mut Readout) {
        if earlier == Some(self) {
            return;
        }
        self.show_end(End::X, earlier, out);
        self.show_end(End::Y, earlier, out);
        out.set(Scope::Section, Indication::TrainsFromX, self.frame.trains[End::X]);
        out.set(Scope::Section, Indication::TrainsFromY, self.frame.trains[End::Y]);
    }

    #[inline(always)]
    fn show_end(&self, end: End, earlier: Option<&Interlock>, out: &mut Readout) {
        let (kind, cabin) = (self.kind(), &self.frame.cabin[end]);
        let was = earlier.map(|it| &it.frame.cabin[end]);
        out.set(end, Indication::Lss, self.lss_off(end));
        out.set(end, Indication::Home, cabin.home.is_pulled());
        out.set(end, Indication::LssLever, cabin.lss.reversed);
        out.set(end, Indication::HomeLever, cabin.home.reversed);
        out.set(end, Indication::Entering, cabin.entering.is_some());
        if was.is_none_or(|was| was.down != cabin.down) {
            for &button in kind.buttons() {
                out.set(end, button.into(), cabin.down.has(button));
            }
        }
        if was.is_none_or(|was| was.keys_out != cabin.keys_out) {
            for &key in kind.keys() {
                out.set(end, key.into(), cabin.has_key(key));
            }
        }
        on_pair!(&self.pair, it => it.show(&self.frame, end, out));
        out.set(end, Indication::TokenIndicator, kind == Kind::NealeBall && self.stock(end) > 0);
    }
}
