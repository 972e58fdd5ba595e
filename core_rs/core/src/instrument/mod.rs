//! One short file for each make, behind one trait.

mod daido;
mod neale;
mod podanur;
mod sge;
mod single_line;

pub(crate) use daido::Daido;
pub(crate) use neale::Neale;
pub(crate) use podanur::Podanur;
pub(crate) use sge::Sge;

use crate::action::Action;
use crate::frame::{Frame, Movement};
use crate::indication::Readout;
use crate::interlock::Timer;
use crate::refusal::Verdict;
use crate::words::End;

/// A pair of instruments. The shared locks, levers and trains are in `Interlock`.
pub(crate) trait Instrument {
    /// Refuse the action or take note of it. The frame is as it was before the action.
    fn operate(&mut self, frame: &Frame, action: Action) -> Verdict;

    /// Whether a train may leave this end.
    fn line_clear(&self, from: End) -> bool;

    /// The last vehicle of a train is in.
    fn arrived(&mut self, at: End, movement: Movement);

    /// Whether this timer runs. It starts afresh each time that this turns true.
    fn is_timing(&self, _frame: &Frame, _timer: Timer) -> bool {
        false
    }

    /// A running timer has run out.
    fn expire(&mut self, _frame: &Frame, _timer: Timer) {}

    /// Whether each of this end's counters is energised. A counter advances as this turns true.
    fn counting(&self, _frame: &Frame, _end: End) -> [bool; 2] {
        [false; 2]
    }

    /// Set this make's own indications.
    fn show(&self, frame: &Frame, end: End, out: &mut Readout);
}
