//! Explores every reachable state of the shipped interlock. `docs/proof.md` says what it shows.
//!
//! Given a folder, it also saves there a drill for each thing that it found. Built with the
//! feature `mutants`, it instead removes each interlock in turn and checks that the proof fails.

mod drill;
mod history;
mod model;
#[cfg(feature = "mutants")]
mod mutants;
mod rules;
mod view;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use lineclear_core::Kind;
use stateright::{Checker, Expectation, HasDiscoveries, Model};

use model::{Case, Proof};

const CASES: &[Case] = &[
    Case { kind: Kind::NealeBall, options: &[] },
    Case { kind: Kind::NealeBall, options: &[("lss-control", "key")] },
    Case { kind: Kind::NealeTablet, options: &[] },
    Case { kind: Kind::NealeTablet, options: &[("lss-control", "key")] },
    Case { kind: Kind::NealeBall, options: &[("tokens", "1,0")] },
    Case { kind: Kind::Daido, options: &[] },
    Case { kind: Kind::Podanur, options: &[] },
    Case { kind: Kind::Sge, options: &[] },
];

/// What one exploration found, as properties with their drills.
#[derive(Default)]
struct Findings {
    states: usize,
    failures: Vec<(&'static str, String)>,
    examples: Vec<(&'static str, String)>,
    unreached: Vec<&'static str>,
}

fn explore(case: Case) -> Findings {
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let checker = Proof::new(case).checker().threads(threads);
    let checker = checker.finish_when(HasDiscoveries::AnyFailures).spawn_bfs().join();
    let mut paths = checker.discoveries();
    let mut findings = Findings { states: checker.unique_state_count(), ..Findings::default() };
    for property in checker.model().properties() {
        let name = property.name;
        match (paths.remove(name), property.expectation == Expectation::Sometimes) {
            (Some(path), true) => findings.examples.push((name, drill::write(&case, name, path))),
            (Some(path), false) => {
                let title = format!("It is not true that {name}.");
                findings.failures.push((name, drill::write(&case, &title, path)));
            }
            (None, true) => findings.unreached.push(name),
            (None, false) => {}
        }
    }
    findings
}

fn save(folder: Option<&Path>, title: &str, drill: &str) {
    if let Some(folder) = folder {
        let name = title.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "-");
        let saved = std::fs::create_dir_all(folder)
            .and_then(|()| std::fs::write(folder.join(name + ".drill"), drill));
        if let Err(why) = saved {
            eprintln!("{}: cannot save a drill there: {why}", folder.display());
        }
    }
}

#[cfg_attr(feature = "mutants", allow(dead_code))]
fn check(drills: Option<&Path>) -> bool {
    let mut holds = true;
    for &case in CASES {
        let (started, findings) = (Instant::now(), explore(case));
        let passed = findings.failures.is_empty() && findings.unreached.is_empty();
        let (verdict, seconds) = (if passed { "holds" } else { "FAILS" }, started.elapsed());
        let (name, states) = (case.to_string(), findings.states);
        println!("{verdict}  {name:<30} {states:>9} states {:>6.1} s", seconds.as_secs_f32());
        findings.failures.iter().for_each(|(_, drill)| println!("\n{drill}"));
        if findings.failures.is_empty() {
            findings.unreached.iter().for_each(|it| println!("  It never happens that {it}."));
        }
        for (property, drill) in findings.examples.iter().chain(&findings.failures) {
            save(drills, &format!("{case} {property}"), drill);
        }
        holds &= passed;
    }
    holds
}

fn main() -> ExitCode {
    #[cfg(feature = "mutants")]
    use mutants::check;
    let drills = std::env::args_os().nth(1).map(PathBuf::from);
    if check(drills.as_deref()) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
