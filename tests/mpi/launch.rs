//! Runs the body of the calling test as a job on this machine.

use ad_runtime::mpi::Ranks;
use std::process::Command;
use std::sync::Mutex;

/// The exit status of a panic. That of a job that `mpirun` had to stop is another.
const PANICKED: i32 = 101;
const DONE: &str = "this rank's work is done";

/// Returns the exit status and the output. In the job's own processes it does not return.
fn launch(size: usize, work: fn(&Ranks)) -> (Option<i32>, String) {
    if std::env::var_os("OMPI_COMM_WORLD_RANK").is_some() {
        let universe = mpi::initialize().unwrap();
        ad_runtime::mpi::run(&universe.world(), work);
        drop(universe);
        println!("{DONE}");
        std::process::exit(0);
    }
    // Jobs that start together race to create Open MPI's session folder.
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock();
    let test = std::thread::current().name().unwrap().to_owned();
    let output = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.ci/local-mpi"))
        .args(["mpirun", "--timeout", "60", "-n", &size.to_string()])
        .arg(std::env::current_exe().unwrap())
        .args(["--exact", &test, "--nocapture"])
        .env("RUST_BACKTRACE", "0")
        .output()
        .unwrap();
    let text = [output.stdout, output.stderr].concat();
    (output.status.code(), String::from_utf8_lossy(&text).into())
}

pub fn succeeds(sizes: &[usize], work: fn(&Ranks)) {
    for &size in sizes {
        let (status, text) = launch(size, work);
        assert_eq!(status, Some(0), "on {size} ranks:\n{text}");
        assert_eq!(text.matches(DONE).count(), size, "{text}");
    }
}

pub fn ends_with(message: &str, work: fn(&Ranks)) {
    let (status, text) = launch(2, work);
    assert_eq!(status, Some(PANICKED), "{text}");
    assert!(text.contains(message), "{text}");
}
