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
use crate::fault::Faults;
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
    fn line_clear(&self, frame: &Frame, from: End) -> bool;

    /// Whether a Loco Pilot with no written authority has all else that is needed.
    fn lets_pilot_start(&self, _frame: &Frame, _end: End) -> Verdict {
        Ok(())
    }

    /// A train has entered the block section. If it has no Line Clear, nothing here notices it.
    fn entered(&mut self, frame: &Frame, from: End, signalled: bool);

    /// Do whatever a wrong-side fault at this end does by itself.
    fn misbehave(&mut self, _frame: &Frame, _end: End) {}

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
    fn show(&self, frame: &Frame, end: End, faults: Faults, out: &mut Readout);
}
