//! Writes a path through the model as a drill.

use std::fmt::Write;

use lineclear_core::{Indication, Scale, Scope, Section, Timer};
use stateright::Path;

use crate::case::Case;
use crate::model::{Move, State};

const STEP_MS: u64 = 100;

/// The drill that walks this path and then expects all that is seen at its end.
/// It is played on a timed `Section` as it is written, and says so if time took it elsewhere.
pub fn write(case: &Case, title: &str, path: Path<State, (Move, State)>) -> String {
    let goal = path.last_state().interlock;
    let mut section = Section::new(case.settings());
    let mut text = format!("# {title}\nsection {case}\n");
    for (made, _) in path.into_actions() {
        if let Move::Expire(timer) = made {
            let _ = writeln!(text, "wait {}ms", wait(&mut section, timer));
        }
        for action in made.actions() {
            let _ = writeln!(text, "{action}");
            section.apply(section.now_ms(), action);
            section.advance(section.now_ms() + STEP_MS);
        }
    }
    if *section.interlock() != goal {
        text += "# At a drill's pace, a timer ran out sooner than it did in the proof.\n";
    }
    for &scope in Scope::ALL {
        for indication in Indication::of(case.kind, scope) {
            if indication.scale() != Scale::Code {
                let value = indication.spell(section.readout().get(scope, indication));
                let _ = writeln!(text, "expect {scope} {indication} {value}");
            }
        }
    }
    text
}

fn wait(section: &mut Section, timer: Timer) -> u64 {
    let now_ms = section.now_ms();
    let due_ms = section.timer_ms(timer).unwrap_or(now_ms);
    section.advance(due_ms);
    due_ms - now_ms
}
