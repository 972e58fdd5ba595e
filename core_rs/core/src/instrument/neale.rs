//! Neale's ball and tablet token instruments (4.22, 5.04, 5.06).

use serde::{Deserialize, Serialize};

use super::Instrument;
use super::single_line::Block;
use crate::action::Action;
use crate::frame::{Frame, Movement};
use crate::guard::{interlock, lock, possible};
use crate::indication::{Indication, Readout, Scope};
use crate::refusal::{Refusal, Verdict};
use crate::settings::Settings;
use crate::words::{Button, End, Ends, Key, Lever, LssControl, Needle, Position, Stage, Throw};

/// Who has the token that is out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Holder {
    StationMaster(End),
    Pilot(End),
    Train,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Neale {
    block: Block,
    pub stock: Ends<u8>,
    token: Option<Holder>,
    lss_control: LssControl,
}

impl Neale {
    pub fn new(settings: &Settings) -> Neale {
        let (stock, lss_control) = (Ends(settings.tokens), settings.lss_control);
        Neale { block: Block::default(), stock, token: None, lss_control }
    }

    fn turn(&mut self, frame: &Frame, end: End, to: Position) -> Verdict {
        self.block.turn(end, to, lock(self.token.is_none(), Refusal::TokenOut))?;
        if to == Position::Tgt {
            lock(self.stock[end] > 0, Refusal::NoTokens)?;
            self.stock[end] = self.stock[end].saturating_sub(1);
            self.token = Some(Holder::StationMaster(end));
        }
        lock(frame.cabin[end].control_keys_in(), Refusal::ControlKeyOut)?;
        frame.all_levers_normal(end)?;
        lock(!frame.cabin[end].down.has(Button::Plunger), Refusal::OwnPlungerDown)?;
        lock(frame.cabin[end.far()].down.has(Button::Plunger), Refusal::NoCooperation)
    }

    fn pass_token(&mut self, from: Holder, to: Option<Holder>, refusal: Refusal) -> Verdict {
        possible(self.token == Some(from), refusal)?;
        self.token = to;
        Ok(())
    }

    fn needle(&self, frame: &Frame, end: End) -> Needle {
        let pressing = |end| frame.cabin[end].down.has(Button::Plunger);
        let both_closed = self.block.is_closed(end) && self.block.is_closed(end.far());
        if !pressing(end) && !pressing(end.far()) {
            Needle::Rest
        } else if both_closed || (self.token.is_none() && pressing(end)) {
            Needle::Right
        } else {
            Needle::Left
        }
    }
}

impl Instrument for Neale {
    fn operate(&mut self, frame: &Frame, action: Action) -> Verdict {
        use Holder::*;
        let keyed = self.lss_control == LssControl::Key;
        match action {
            Action::Handle(end, to) => self.turn(frame, end, to)?,
            Action::Remove(end, key @ (Key::Lss | Key::Tcf)) => {
                let frees = if key == Key::Lss { Position::Tgt } else { Position::Tcf };
                lock(self.block.position[end] == frees, Refusal::KeyHeld)?;
            }
            Action::Insert(end, Key::Lss) if keyed => {
                lock(!frame.cabin[end].lss.reversed, Refusal::KeyInLever)?;
            }
            Action::Lever(end, Lever::LastStop, Throw::Reverse) if keyed => {
                lock(!frame.cabin[end].has_key(Key::Lss), Refusal::LssKeyNeeded)?;
            }
            Action::HandToken(end) => {
                self.pass_token(StationMaster(end), Some(Pilot(end)), Refusal::NoTokenInHand)?;
            }
            Action::CollectToken(end) => {
                self.pass_token(Pilot(end), Some(StationMaster(end)), Refusal::NoTokenWithPilot)?;
            }
            Action::InsertToken(end) => {
                self.pass_token(StationMaster(end), None, Refusal::NoTokenInHand)?;
                lock(frame.cabin[end].has_key(Key::Sm), Refusal::SmKeyOut)?;
                self.stock[end] = self.stock[end].saturating_add(1);
                if self.block.stage == Stage::Clear {
                    self.block.stage = Stage::Cancelled;
                }
            }
            Action::Departs(end) => {
                lock(self.token == Some(Pilot(end)), Refusal::PilotHasNoToken)?;
                (self.token, self.block.stage) = (Some(Train), Stage::Occupied);
            }
            Action::Balance => {
                lock(self.block.stage == Stage::Closed, Refusal::LineNotClosed)?;
                let fuller = if self.stock[End::X] > self.stock[End::Y] { End::X } else { End::Y };
                if self.stock[fuller] - self.stock[fuller.far()] > 1 {
                    self.stock[fuller] -= 1;
                    self.stock[fuller.far()] += 1;
                }
            }
            Action::Reset => {
                lock(self.token.is_none(), Refusal::TokenOut)?;
                self.block = Block::default();
            }
            _ => {}
        }
        Ok(())
    }

    fn line_clear(&self, from: End) -> bool {
        // The signal can still be tested once the token has gone back in (4.17).
        self.block.position[from] == Position::Tgt
            && interlock(!self.block.is_closed(from.far()))
            && interlock(matches!(self.block.stage, Stage::Clear | Stage::Cancelled))
    }

    fn arrived(&mut self, at: End, movement: Movement) {
        // The token is the proof of arrival, so the Home lever plays no part.
        self.block.arrived(at, Movement { proved: true, ..movement });
        self.token = Some(Holder::Pilot(at));
    }

    #[inline(always)]
    fn show(&self, frame: &Frame, end: End, out: &mut Readout) {
        let token: u32 = match self.token {
            Some(Holder::StationMaster(at)) if at == end => 1,
            Some(Holder::Pilot(at)) if at == end => 2,
            _ => 0,
        };
        out.set(end, Indication::Stage, self.block.stage_from(end));
        out.set(end, Indication::Handle, self.block.position[end]);
        out.set(end, Indication::Galvanometer, self.needle(frame, end));
        out.set(end, Indication::Tokens, self.stock[end]);
        out.set(end, Indication::Token, token);
        out.set(Scope::Section, Indication::TokensOut, self.token.is_some());
    }
}
