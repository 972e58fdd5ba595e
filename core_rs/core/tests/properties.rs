//! Seeded property tests of what the proof leaves out: time, bells, bounce and token numbers.

use lineclear_core::{Action, Button, End, Fault, Indication, Key, Kind, Scope, Section, Settings};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

const PRESS: Action = Action::Press(End::X, Button::Plunger);
const RELEASE: Action = Action::Release(End::X, None);
const CODES: &[&str] = &["1", "2", "3", "4", "5", "6", "6-1", "6-2", "6-3", "6-4", "6-5", "16"];

fn unlocked() -> Section {
    let mut section = Section::new(Settings::new(Kind::NealeBall));
    section.apply(0, Action::Insert(End::X, Key::Sm));
    section
}

fn at_y(section: &Section, indication: Indication) -> String {
    indication.spell(section.readout().get(End::Y, indication)).into()
}

/// The edges of one contact that bounces for up to 10 ms and ends up `closed`.
fn bounce(section: &mut Section, at_ms: u64, closed: bool, edges_ms: &[u64]) {
    let mut edges_ms = edges_ms[..edges_ms.len() / 2 * 2].to_vec();
    edges_ms.push(0);
    edges_ms.sort_unstable();
    for (count, offset_ms) in edges_ms.into_iter().enumerate() {
        let edge = Action::Contact(End::X, Button::Plunger, closed == (count % 2 == 0));
        section.apply(at_ms + offset_ms, edge);
    }
}

fn extremes(low: f64, high: f64) -> impl Strategy<Value = f64> {
    prop_oneof![Just(low), Just(high), low..high]
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1405), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn any_hand_is_read(
        code in select(CODES),
        gap_ms in extremes(200.0, 700.0),
        wobble in vec(extremes(0.8, 1.2), 16),
        pause in extremes(2.5, 3.5),
        press_ms in 40..150u64,
    ) {
        let (mut section, mut at_ms, mut wobble) = (unlocked(), 0.0, wobble.into_iter());
        for group in code.split('-') {
            for beat in 0..group.parse().unwrap() {
                at_ms += gap_ms * if beat == 0 { pause } else { wobble.next().unwrap() };
                section.apply(at_ms as u64, PRESS);
                section.apply(at_ms as u64 + press_ms, RELEASE);
            }
        }
        section.advance(at_ms as u64 + 3000);
        prop_assert_eq!(at_y(&section, Indication::Heard), code);
        prop_assert_eq!(at_y(&section, Indication::Codes), "1");
    }

    #[test]
    fn bounce_adds_no_beat_and_delays_none(
        presses in vec((40..150u64, vec(0..=10u64, 0..8), vec(0..=10u64, 0..8)), 1..40),
    ) {
        let mut section = unlocked();
        for (count, (press_ms, closing, opening)) in (1..).zip(presses) {
            let at_ms = count * 200;
            section.apply(at_ms, Action::Contact(End::X, Button::Plunger, true));
            prop_assert_eq!(at_y(&section, Indication::Strokes), count.to_string());
            bounce(&mut section, at_ms, true, &closing);
            bounce(&mut section, at_ms + press_ms, false, &opening);
            prop_assert_eq!(at_y(&section, Indication::Strokes), count.to_string());
        }
    }

    #[test]
    fn any_actions_at_any_times_keep_the_section_whole(
        kind in select(Kind::ALL),
        unusual in any::<bool>(),
        moves in vec((any::<Index>(), prop_oneof![200 => 0..2000u64, 1 => any::<u64>()]), 0..400),
    ) {
        let (mut all, mut section) = (Action::all(kind), Section::new(Settings::new(kind)));
        if unusual {
            // A new token has a new number, and a second one shows none.
            let renumbers = |it: &Action| {
                matches!(it, Action::Restock(true) | Action::Fault(_, Fault::SecondToken, _))
            };
            all = all.repeat(6);
            all.extend(Action::unusual(kind).into_iter().filter(|it| !renumbers(it)));
        }
        let numbers = |section: &Section| {
            let out = section.readout().get(Scope::Section, Indication::TokenNumber) as u8;
            let (x, y) = (section.tokens(End::X), section.tokens(End::Y));
            let mut all = [x, y, section.tokens_away(), &[out]].concat();
            all.retain(|&number| number > 0);
            all.sort_unstable();
            all
        };
        let at_first = numbers(&section);
        for (index, delay_ms) in moves {
            let now_ms = section.now_ms().saturating_add(delay_ms);
            section.advance(now_ms);
            let before = section.clone();
            let outcome = section.apply(now_ms, *index.get(&all));
            if outcome.refusal.is_some() && now_ms < u64::MAX {
                prop_assert_eq!(&section, &before, "a refused action changed something");
            }
            prop_assert!(outcome.deadline_ms.is_none_or(|due_ms| due_ms >= now_ms));
        }
        prop_assert_eq!(numbers(&section), at_first);
        let stored = serde_json::to_string(&section).unwrap();
        prop_assert_eq!(serde_json::from_str::<Section>(&stored).unwrap(), section);
    }
}

#[test]
fn every_action_reads_back_from_its_spelling() {
    for &kind in Kind::ALL {
        for action in [Action::all(kind), Action::unusual(kind)].concat() {
            assert_eq!(Action::parse(kind, &action.to_string().to_uppercase()), Ok(action));
        }
    }
}
