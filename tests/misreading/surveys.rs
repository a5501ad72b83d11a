//! With a survey that finds nothing, or lies, each program is right or does not compile.
//!
//! A program is built as a module of its own *decoy*: a copy with other numbers, whose items have
//! the same names and types. A twin that a lie leads into the decoy compiles, and gives another value.

mod compiler;
mod crates;
mod programs;

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use compiler::{Compiler, Outcome};
use programs::Program;

/// How many of the programs compiled. Each of those is right.
fn run(programs: &[Program], survey: impl Fn(usize) -> String + Sync) -> usize {
    let compiler = Compiler::get();
    let (next, outcomes) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
    let work = || {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for (number, program) in numbers.map_while(|number| Some((number, programs.get(number)?))) {
            let survey = survey(number);
            let outcome = compiler.run(program, &survey);
            outcomes.lock().unwrap().push((program, survey, outcome));
        }
    };
    std::thread::scope(|threads| (0..2).for_each(|_| drop(threads.spawn(work))));

    let (mut right, mut wrong) = (0, String::new());
    for (Program { name, .. }, survey, outcome) in outcomes.into_inner().unwrap() {
        match outcome {
            Outcome::Right => right += 1,
            Outcome::Refused(error) => {
                println!("{name} under {survey:?} does not compile: {error}")
            }
            Outcome::Wrong(report) => wrong += &format!("{name} under {survey:?}: {report}\n"),
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
    println!("{right} of {} compile", programs.len());
    right
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a whole number"))
}

/// Each program hears other lies, and `AD_RANDOM_SEED` changes them all.
fn lies(kind: &str, number: usize) -> String {
    format!("{kind}:{}-{number}", setting("AD_RANDOM_SEED", 0))
}

fn assert_right_or_refused(survey: impl Fn(usize) -> String + Sync) {
    let programs = programs::all();
    // Refusing them all would prove nothing.
    assert!(2 * run(programs, survey) > programs.len());
}

#[test]
fn a_survey_that_finds_nothing() {
    assert_right_or_refused(|_| "blind".into());
}

#[test]
fn a_survey_that_gives_the_wrong_scope() {
    assert_right_or_refused(|number| lies("scope", number));
}

#[test]
fn a_survey_that_gives_rival_items() {
    assert_right_or_refused(|number| lies("rival", number));
}

#[test]
fn a_survey_that_gives_wrong_signatures() {
    assert_right_or_refused(|number| lies("signature", number));
}

/// `AD_RANDOM_SEED` is the first seed, and `AD_RANDOM_COUNT` their number.
#[test]
fn random_crates_compile_and_are_right() {
    let first = setting("AD_RANDOM_SEED", 0);
    let crates: Vec<Program> = (first..first + setting("AD_RANDOM_COUNT", 24))
        .map(crates::program)
        .collect();
    assert_eq!(run(&crates, |_| "honest".into()), crates.len());
    run(&crates, |number| {
        lies(["scope", "rival", "signature"][number % 3], number)
    });
}
